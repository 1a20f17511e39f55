// The one reader of the tables that users bring, as spreadsheets and other platforms save them.
#pragma once

#include <seiche/io/read/table_header.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Any line of words above the numbers may name the columns, so titles and a row of units do no harm. Lines that
/// start with # are comments. Each error names the line.
class CsvTable {
 public:
  static constexpr double max_bytes = 4e9;

  SEICHE_LAZY explicit CsvTable(const std::filesystem::path& path)
      : CsvTable{detail::read_bytes(path, max_bytes), path.string()} {}

  /// From the content of a file; `source` names it in messages.
  SEICHE_LAZY CsvTable(std::string_view content, const std::string& source)
      : layout_{layout_of(content, source)}, header_{layout_} {
    for (const detail::TableLayout::Line& row : layout_.rows()) {
      for (const std::string& field : layout_.fields(row)) {
        const std::optional<detail::Numeral> numeral = detail::numeral_in(field);
        if (!numeral || numeral->mark == 0 || numeral->two_ways) continue;
        mark_ = {numeral->mark, row.number};
        return;
      }
    }
  }

  [[nodiscard]] const std::string& source() const { return layout_.source(); }
  [[nodiscard]] std::size_t rows() const { return layout_.rows().size(); }
  /// The number of a row's line in the file, from 1.
  [[nodiscard]] std::size_t line(std::size_t row) const { return layout_.rows().at(row).number; }

  /// All that could name a column.
  [[nodiscard]] std::vector<std::string> names() const { return header_.names(); }

  struct Header {
    std::size_t line = 0;
    std::vector<std::string> names{};  ///< In lower case, without their units.
  };

  /// The line that names a column, which tells the other columns from the words of a title.
  [[nodiscard]] Header header(std::string_view name) const {
    const detail::TableHeader::Line& names = *header_.require(name).line;
    Header found{names.number};
    for (const std::string& word : names.words)
      found.names.push_back(detail::lower_case(detail::name_and_unit(word).first));
    return found;
  }

  /// In any letter case, and with or without a unit in brackets.
  [[nodiscard]] bool has(std::string_view name) const { return header_.find(name).has_value(); }

  /// An empty field is NaN. If you give a `unit` and the table states one, the numbers are converted to yours or
  /// refused.
  [[nodiscard]] std::vector<double> column(std::string_view name, std::string_view unit = "") const {
    const detail::TableHeader::Place place = header_.require(name);
    const double factor = unit.empty() ? 1 : header_.factor(place, unit);
    const std::size_t width = place.line->words.size();
    std::vector<double> values(rows(), std::numeric_limits<double>::quiet_NaN());
    for (std::size_t row = 0; row < rows(); ++row) {
      const std::vector<std::string> fields = layout_.fields(layout_.rows()[row]);
      // Spaces cannot show which field is empty.
      if (fields.size() > width || (layout_.separator() == ' ' && fields.size() < width)) {
        refuse(row, " has ", fields.size(), " fields under ", width,
               " names; give each field one name, and with decimal commas, separate the fields by semicolons");
      }
      if (place.index < fields.size() && !fields[place.index].empty())
        values[row] = number_in(fields[place.index], row, name);
    }
    refuse_gap_markers(values, name);
    for (double& value : values) value *= factor;
    return values;
  }

  /// A column with a finite number in every row.
  [[nodiscard]] std::vector<double> finite_column(std::string_view name, std::string_view unit = "") const {
    std::vector<double> values = column(name, unit);
    for (std::size_t row = 0; row < rows(); ++row) {
      if (!std::isfinite(values[row]))
        refuse(row, " has no finite number in column '", name, "'; fill it in, or delete the row");
    }
    return values;
  }

  /// The times, or other abscissae, of a curve: at least `least` of them, and none below the one before it.
  [[nodiscard]] std::vector<double> sorted_column(std::string_view name, std::string_view unit = "",
                                                  std::size_t least = 2) const {
    std::vector<double> values = finite_column(name, unit);
    if (rows() < least) refuse(rows() - 1, " ends it after ", rows(), " rows; give at least ", least);
    if (const std::size_t row = std::ranges::is_sorted_until(values) - values.begin(); row < rows())
      refuse(row, ": '", name, "' falls from ", values[row - 1], " to ", values[row], "; sort the rows by it");
    return values;
  }

 private:
  /// The decimal mark of the first number that can be read in one way only.
  struct Mark {
    char sign;
    std::size_t line;
  };

  SEICHE_LAZY static detail::TableLayout layout_of(std::string_view content, const std::string& source) {
    return detail::within_memory("the table '" + source + "'", 0, "thin it out or split it", [&] {
      std::string text = detail::plain_text(content, source);
      if (static_cast<double>(text.size()) > max_bytes)
        detail::fail("'", source, "' has ", text.size(), " bytes, and the limit is ", max_bytes, "; split it");
      return detail::TableLayout{std::move(text), source};
    });
  }

  template <class... Parts>
  [[noreturn]] void refuse(std::size_t row, const Parts&... parts) const {
    layout_.refuse(layout_.rows()[row], parts...);
  }

  /// Other rows can get a number refused, but never change it.
  [[nodiscard]] double number_in(const std::string& field, std::size_t row, std::string_view name) const {
    const std::optional<detail::Numeral> numeral = detail::numeral_in(field);
    if (!numeral) refuse(row, ": '", field, "' in column '", name, "' is not a number; mend it, or delete the row");
    const char expected = mark_ ? mark_->sign : layout_.separator() == ';' ? ',' : '.';
    if (numeral->mark == 0 || numeral->mark == expected) return numeral->value;
    if (mark_ && !numeral->two_ways) {
      refuse(row, ": '", field, "' has another decimal mark than line ", mark_->line,
             "; write all numbers alike, such as 0", expected == ',' ? "," : ".", "5");
    }
    refuse(row, ": the ", numeral->mark == ',' ? "comma" : "point", " in '", field,
           "' may mark decimals or thousands; leave thousands ungrouped, and write decimals such as 0",
           expected == ',' ? "," : ".", "5");
  }

  /// Loggers write -999, 9999, 32767 or 1e30 where they have no value. Such a number passes only among its like.
  void refuse_gap_markers(const std::vector<double>& values, std::string_view name) const {
    const auto is_marker = [](double value) {
      const double above = std::floor(std::abs(value)) + 1;
      const bool nines = above >= 1e3 && above == std::pow(10, std::round(std::log10(above)));
      const double lack = above - std::abs(value);  // As in -999, -999.25 and -999.99.
      return std::isfinite(value) &&
             ((nines && (lack == 1 || lack == 0.75 || lack < 0.11)) || above > 1e29 || std::abs(value) == 6999 ||
              std::abs(value) == 32767 || value == -32768 || value == 65535);
    };
    double low = std::numeric_limits<double>::infinity();
    double high = -low;
    for (const double value : values) {
      if (is_marker(value) || !std::isfinite(value)) continue;
      low = std::min(low, value);
      high = std::max(high, value);
    }
    const double margin = std::max(high - low, 0.0) / 4;
    for (std::size_t row = 0; row < rows(); ++row) {
      if (is_marker(values[row]) && (values[row] < low - margin || values[row] > high + margin)) {
        refuse(row, ": ", values[row], " in column '", name, "' lies far from the other values, like a logger's mark ",
               "for a gap; put in the true value, or delete the row");
      }
    }
  }

  detail::TableLayout layout_;
  detail::TableHeader header_;
  std::optional<Mark> mark_;
};

}  // namespace seiche::inline SEICHE_ABI
