// Any bytes either read as a table or are refused with an Error.
#include <seiche/io/read/csv.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

// NOLINTNEXTLINE(*-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const seiche::CsvTable table{std::string(data, data + size), "fuzzed"};
    for (const std::string& name : table.names()) {
      if (table.column(name).size() != table.rows()) std::abort();
    }
    return static_cast<int>(table.sorted_column("time", "s").empty());
  } catch (const seiche::Error&) {
    return 0;
  }
}
