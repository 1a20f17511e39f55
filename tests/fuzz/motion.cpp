// Any bytes either read as a motion with finite poses or are refused with an Error.
#include <seiche/io/read/motion_table.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

namespace {

template <int Dim>
void follow(const std::string& content, const seiche::RecordOptions<Dim>& options) {
  try {
    const auto motion = seiche::read_motion<Dim>(seiche::CsvTable{content, "fuzzed"}, options);
    for (const double share : {0.0, 0.37, 1.0}) {
      if (!motion.at(share * motion.end()).acceleration.allFinite()) std::abort();
    }
  } catch (const seiche::Error&) {
    return;
  }
}

}  // namespace

// NOLINTNEXTLINE(*-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string content(data, data + size);
  follow<2>(content, {});
  follow<3>(content, {.cutoff = 2, .ramp = 0.5});
  return 0;
}
