// Any bytes either read as a sheet and a closed surface, whose distance is a true one, or are refused with an Error.
#include <seiche/io/read/surface_file.hpp>
#include <seiche/structure/rigid/sheets.hpp>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

// NOLINTNEXTLINE(*-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace seiche;
  try {
    const BodySurface<3> sheet = sheet_of(detail::parse_triangles(std::string(data, data + size), "fuzzed"));
    if (sheet.facets.empty() || sheet.sheet.size() != sheet.facets.size()) std::abort();
  } catch (const Error&) {  // NOLINT(*-empty-catch): a refusal is a right answer.
  }
  try {
    const ClosedSurface surface{detail::parse_triangles(std::string(data, data + size), "fuzzed")};
    const auto [low, high] = surface.bounds();
    const Point<3> centre = (low + high) / 2;
    const double slack = 1e-6 * (high - low).norm();
    const double depth = std::abs(surface.distance(centre));
    for (const Point<3>& vertex : surface.triangles().vertices) {
      const bool sound = std::abs(surface.distance(vertex)) <= slack && depth <= (vertex - centre).norm() + slack;
      if (!sound) std::abort();
    }
    if (!std::isfinite(surface.section(1, centre[1]).distance({centre[0], centre[2]}))) std::abort();
  } catch (const Error&) {  // NOLINT(*-empty-catch): a refusal is a right answer.
  }
  return 0;
}
