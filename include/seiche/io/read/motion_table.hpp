// Reads the record of a motion from a table.
#pragma once

#include <seiche/geometry/motion/recorded_motion.hpp>
#include <seiche/io/read/csv.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Whether a name holds the freedom's, is one slip of the keys away from it, or is another word for it.
inline bool resembles_freedom(std::string_view name, int freedom) {
  constexpr std::array<std::string_view, 6> others{"|x|", "|y|", "|z|", "|rx|heel|", "|ry|trim|", "|rz|heading|"};
  return resembles(name, freedom_names[freedom]) ||
         others[freedom].find(text("|", name, "|")) != std::string_view::npos;
}

/// No tank leaps from its path by many times the whole of it, whatever number a logger takes for a gap.
inline void refuse_leaps(const CsvTable& table, const std::vector<double>& values, std::string_view freedom) {
  constexpr double most = 20;
  const auto [lowest, highest] = std::ranges::minmax(values);
  for (const double extreme : {lowest, highest}) {
    std::vector<double> others = values;
    if (4 * std::erase(others, extreme) > values.size() || others.size() < 8) continue;
    const auto [low, high] = std::ranges::minmax(others);
    if (high == low || std::max(low - extreme, extreme - high) < most * (high - low)) continue;
    fail("'", table.source(), "', line ", table.line(std::ranges::find(values, extreme) - values.begin()), ": the ",
         freedom, " leaps to ", extreme, ", and else stays from ", low, " to ", high,
         "; if that marks a gap, put in the true value, or delete the row");
  }
}

/// From the columns that are named in the same line as `time`.
SEICHE_LAZY std::vector<Freedoms> freedoms_in(const CsvTable& table, std::string_view time) {
  const CsvTable::Header header = table.header(time);
  const std::string where = text("'", table.source(), "', line ", header.line);
  std::vector<Freedoms> freedoms;
  for (int k = 0; k < 6; ++k) {
    const std::string_view freedom = freedom_names[k];
    if (std::ranges::count(header.names, freedom) > 0) {
      const std::vector<double> values = table.finite_column(freedom, k < 3 ? "m" : "deg");
      refuse_leaps(table, values, freedom);
      freedoms.resize(values.size());
      for (std::size_t row = 0; row < values.size(); ++row) freedoms[row].*freedom_members[k] = values[row];
      continue;
    }
    for (const std::string& name : header.names) {
      if (!resembles_freedom(name, k)) continue;
      fail(where, " has a column '", name, "' and no '", freedom, "'; name it '", freedom,
           "', with any unit in brackets, or if it is something else, give it a name unlike that");
    }
  }
  if (freedoms.empty())
    fail(where, " names no freedom, only: ", header.names, "; name a column surge, sway, heave, roll, pitch or yaw");
  return freedoms;
}

}  // namespace detail

/// The columns are `time` (or `t`) and any of `surge`, `sway`, `heave`, `roll`, `pitch` and `yaw`: in seconds, metres
/// and degrees, unless the table states other units. Others are passed over, unless they look like a missing freedom.
template <int Dim>
Motion<Dim> read_motion(const CsvTable& table, const RecordOptions<Dim>& options = {}) {
  const char* const time = table.has("t") && !table.has("time") ? "t" : "time";
  const std::vector<Freedoms> freedoms = detail::freedoms_in(table, time);
  return detail::follow_record(
      table.sorted_column(time, "s", detail::Spline::least), freedoms, options,
      [&](std::size_t row) { return detail::text("'", table.source(), "', line ", table.line(row)); });
}

template <int Dim>
Motion<Dim> read_motion(const std::filesystem::path& path, const RecordOptions<Dim>& options = {}) {
  return read_motion<Dim>(CsvTable{path}, options);
}

}  // namespace seiche::inline SEICHE_ABI
