// Any bytes either load and step, or are refused with an Error. The checksums are mended, or nothing would pass them.
#include <seiche/seiche.hpp>

#include <cstddef>
#include <cstdint>
#include <sstream>
#include <string>
#include <string_view>

#include "../stepper/saved_run.hpp"

// NOLINTNEXTLINE(*-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace seiche;
  static const auto fresh = support::saved_stepper<scheme::ImpmAffine<2>>();
  const std::string raw(data, data + size);
  const std::string records = raw.substr(std::min(size, detail::checkpoint_header_size));
  for (const std::string& bytes : {raw, detail::checkpoint_header(detail::Tally{records}) + records}) {
    try {
      auto stepper = fresh;
      stepper.set_threads(1);
      Gauges<2> gauges = support::saved_gauges("");
      VtkSeries frames{"", 1};
      std::istringstream stream{bytes};
      detail::read_checkpoint<2>(stream, "fuzzed", stepper, detail::companions_of(gauges, frames));
      gauges(stepper);
      stepper.step();
      gauges(stepper);
    } catch (const Error&) {  // NOLINT(*-empty-catch): a refusal is a right answer.
    }
  }
  return 0;
}
