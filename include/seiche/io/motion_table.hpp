// Reads the record of a motion from a table.
#pragma once

#include <seiche/geometry/recorded_motion.hpp>
#include <seiche/io/csv.hpp>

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
  std::string_view word = freedom_names[freedom];
  if (name.find(word) != std::string_view::npos || others[freedom].find(text("|", name, "|")) != std::string_view::npos)
    return true;
  for (; !name.empty() && !word.empty() && name.front() == word.front(); word.remove_prefix(1)) name.remove_prefix(1);
  for (; !name.empty() && !word.empty() && name.back() == word.back(); word.remove_suffix(1)) name.remove_suffix(1);
  return (name.size() <= 1 && word.size() <= 1) ||
         (name.size() == 2 && word.size() == 2 && name[0] == word[1] && name[1] == word[0]);
}

/// From the columns that are named in the same line as `time`.
inline std::vector<Freedoms> freedoms_in(const CsvTable& table, std::string_view time) {
  const CsvTable::Header header = table.header(time);
  const std::string where = text("'", table.source(), "', line ", header.line);
  std::vector<Freedoms> freedoms;
  for (int k = 0; k < 6; ++k) {
    const std::string_view freedom = freedom_names[k];
    if (std::ranges::count(header.names, freedom) > 0) {
      if (const std::size_t line = table.header(freedom).line; line != header.line)
        fail(where, " names the column '", freedom, "', and so does line ", line,
             "; if that is a title, start it with #");
      const std::vector<double> values = table.finite_column(freedom, k < 3 ? "m" : "deg");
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
