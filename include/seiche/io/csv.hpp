// The one reader of the tables that users bring, as spreadsheets and other platforms save them.
#pragma once

#include <seiche/io/csv_fields.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <iterator>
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

  explicit CsvTable(const std::filesystem::path& path) : CsvTable{detail::read_bytes(path, max_bytes), path.string()} {}

  /// From the content of a file; `source` names it in messages.
  CsvTable(std::string content, std::string source)
      : source_{std::move(source)}, text_{detail::plain_text(std::move(content))} {
    if (static_cast<double>(text_.size()) > max_bytes)
      detail::fail("'", source_, "' has ", text_.size(), " bytes, and the limit is ", max_bytes, "; split it");
    read_header(find_lines());
    inspect_rows();
  }

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] std::size_t rows() const { return lines_.size(); }
  /// The number of a row's line in the file, from 1.
  [[nodiscard]] std::size_t line(std::size_t row) const { return lines_.at(row).number; }

  /// All that could name a column.
  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const Heading& heading : headings_) all.push_back(heading.word);
    return all;
  }

  struct Header {
    std::size_t line = 0;
    std::vector<std::string> names{};  ///< In lower case, without their units.
  };

  /// The line that names a column, which tells the other columns from the words of a title.
  [[nodiscard]] Header header(std::string_view name) const {
    Header found{require(name).line};
    for (const Heading& heading : headings_) {
      if (heading.line == found.line)
        found.names.push_back(detail::lower_case(detail::name_and_unit(heading.word).first));
    }
    return found;
  }

  /// In any letter case, and with or without a unit in brackets.
  [[nodiscard]] bool has(std::string_view name) const { return find(name) != nullptr; }

  /// An empty field is NaN. If you give a `unit` and the table states one, beside the name or in the row below it, the
  /// numbers are converted to yours or refused.
  [[nodiscard]] std::vector<double> column(std::string_view name, std::string_view unit = "") const {
    const Heading& heading = require(name);
    const auto factor = unit.empty() || heading.unit.empty() ? 1 : detail::unit_factor(heading.unit, unit);
    if (!factor) detail::fail("'", source_, "' has '", name, "' in ", heading.unit, "; convert it to ", unit);
    std::vector<double> values(rows(), std::numeric_limits<double>::quiet_NaN());
    for (std::size_t row = 0; row < rows(); ++row) {
      const std::vector<std::string> fields = split(lines_[row]);
      // Spaces cannot show which field is empty.
      if (fields.size() > heading.width || (separator_ == ' ' && fields.size() < heading.width)) {
        refuse(row, " has ", fields.size(), " fields under ", heading.width,
               " names; give each field one name, and with decimal commas, separate the fields by semicolons");
      }
      if (heading.place >= fields.size() || fields[heading.place].empty()) continue;
      const std::string& field = fields[heading.place];
      const std::optional<double> value = detail::number_in(field, mark_.value_or('.'));
      if (!value) {
        refuse(row, ": '", field, "' in column '", name, "' is not a number; write one such as 0",
               mark_ == ',' ? "," : ".", "5, with the decimal mark of the other rows");
      }
      if (!mark_ && field.find(',') != std::string::npos)
        refuse(row, ": the comma in '", field, "' may mark decimals or thousands; write it with a decimal point");
      values[row] = *value * *factor;
    }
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
  static constexpr std::size_t most_above = 1000;  ///< Lines above the numbers.

  struct Line {
    std::uint32_t number;
    std::uint32_t first;
    std::uint32_t size;
  };

  struct Heading {
    std::string word;
    std::string unit;
    std::size_t place;
    std::uint32_t line;
    std::size_t width;  ///< The names in its line.
  };

  template <class... Parts>
  [[noreturn]] void refuse(std::size_t row, const Parts&... parts) const {
    detail::fail("'", source_, "', line ", line(row), parts...);
  }

  [[nodiscard]] std::string_view text_of(const Line& line) const {
    return std::string_view{text_}.substr(line.first, line.size);
  }
  [[nodiscard]] std::vector<std::string> split(const Line& line) const {
    return detail::split_fields(text_of(line), separator_);
  }

  /// Prefers the exact name, and then the line that is nearest to the numbers.
  [[nodiscard]] const Heading* find(std::string_view name) const {
    for (const bool exact : {true, false}) {
      const auto matches = [&](const Heading& heading) {
        const auto same = [&](std::string_view word) {
          return exact ? word == name : detail::lower_case(word) == detail::lower_case(name);
        };
        return same(heading.word) || same(detail::name_and_unit(heading.word).first);
      };
      const auto found = std::ranges::find_if(headings_, matches);
      if (found == headings_.end()) continue;
      if (const auto twin = std::find_if(found + 1, headings_.end(), matches);
          twin != headings_.end() && twin->line == found->line)
        detail::fail("'", source_, "', line ", found->line, " names two columns '", name, "'; rename one");
      return &*found;
    }
    return nullptr;
  }

  [[nodiscard]] const Heading& require(std::string_view name) const {
    const Heading* const heading = find(name);
    if (heading == nullptr) detail::fail("'", source_, "' has no column '", name, "', only: ", names(), "; rename one");
    return *heading;
  }

  /// A spreadsheet's error, such as #N/A, is a field and no comment.
  static bool is_blank_or_comment(std::string_view line) {
    line = detail::trimmed(line, " \t,;|\"\x1a");
    constexpr std::array<std::string_view, 7> errors{"#N/A",  "#DIV/0!", "#REF!", "#VALUE!",
                                                     "#NUM!", "#NAME?",  "#NULL!"};
    return line.empty() || (line[0] == '#' && std::ranges::none_of(errors, [&](std::string_view error) {
                              return line.starts_with(error);
                            }));
  }

  /// Returns the first comments, without their marks.
  std::vector<Line> find_lines() {
    std::vector<Line> comments;
    for (Line line{1, 0, 0}; line.first < text_.size(); line = {line.number + 1, line.first + line.size + 1, 0}) {
      line.size = static_cast<std::uint32_t>(std::min(text_.find('\n', line.first), text_.size()) - line.first);
      if (!is_blank_or_comment(text_of(line))) {
        lines_.push_back(line);
      } else if (line.number <= most_above && text_of(line).starts_with('#')) {
        comments.push_back({line.number, line.first + 1, line.size - 1});
      }
    }
    return comments;
  }

  /// With spaces as the separator, a unit in brackets belongs to the name before it.
  [[nodiscard]] std::vector<std::string> words_of(const Line& line) const {
    std::vector<std::string> words;
    for (std::string& word : split(line)) {
      if (separator_ == ' ' && word.find_first_of("([") == 0 && !words.empty() &&
          words.back().find_first_of("([") == std::string::npos) {
        words.back() += ' ' + word;
      } else {
        words.push_back(std::move(word));
      }
    }
    return words;
  }

  /// Finds the separator, and the first line with two numbers or, in a table of one column, with one. The comma comes
  /// late, as it may be a decimal mark.
  std::size_t find_numbers() {
    for (const std::ptrdiff_t least : {2, 1}) {
      for (std::size_t k = 0; k < std::min(lines_.size(), most_above); ++k) {
        for (const char separator : {'\t', ';', '|', ',', ' '}) {
          separator_ = separator;
          const std::vector<std::string> fields = split(lines_[k]);
          const std::ptrdiff_t numbers = std::ranges::count_if(fields, detail::is_number);
          if (numbers >= least && (numbers == std::ssize(fields) || (separator != ' ' && least == 2))) return k;
        }
      }
    }
    detail::fail("'", source_, "' has no row of numbers in its first ", most_above,
                 " lines; save it as CSV, with a header and rows of numbers");
  }

  /// Takes the lines above the numbers out of `lines_`. The last comment before the numbers counts as one of them if it
  /// is directly above them, as NumPy's header or a row of units may be.
  void read_header(const std::vector<Line>& comments) {
    std::size_t body = find_numbers();
    const auto is_row = [&](const std::vector<std::string>& fields) {  // With a gap or a fault.
      return !fields.empty() && (std::ranges::all_of(fields, detail::is_value) ||
                                 (separator_ != ' ' && std::ranges::any_of(fields, detail::is_number)));
    };
    while (body > 0 && is_row(split(lines_[body - 1]))) --body;
    const std::size_t width = split(lines_[body]).size();
    std::vector<Line> above(lines_.rend() - static_cast<std::ptrdiff_t>(body), lines_.rend());
    const auto past = std::ranges::lower_bound(comments, lines_[body].number, {}, &Line::number);
    if (past != comments.begin()) {
      const Line& comment = *std::prev(past);
      if (above.empty() || (comment.number > above[0].number && words_of(comment).size() == width))
        above.insert(above.begin(), comment);
    }
    lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(body));

    std::vector<std::string> below;
    for (const Line& line : above) {
      std::vector<std::string> words = words_of(line);
      for (std::size_t place = 0; (width == 1 || words.size() > 1) && place < words.size(); ++place) {
        std::string_view unit = detail::name_and_unit(words[place]).second;
        if (unit.empty() && place < below.size()) unit = detail::trimmed(below[place], "([]) -");
        headings_.push_back({words[place], std::string{unit}, place, line.number, words.size()});
      }
      below = std::move(words);
    }
    if (headings_.empty())
      refuse(0,
             " has no header above it; name the columns in a line of words, and write one column with decimal points");
  }

  /// The decimal mark is that of the first number which can be read in one way only. Where none can, a point marks
  /// decimals, and so does a comma between semicolons.
  void inspect_rows() {
    bool commas = false;
    for (std::size_t row = 0; row < rows(); ++row) {
      const std::vector<std::string> fields = split(lines_[row]);
      for (std::size_t k = 0; !mark_ && k < fields.size(); ++k) {
        const bool with_point = detail::number_in(fields[k], '.').has_value();
        if (with_point != detail::number_in(fields[k], ',').has_value()) mark_ = with_point ? '.' : ',';
        commas = commas || (with_point && fields[k].find(',') != std::string::npos);
      }
    }
    if (!mark_ && commas && separator_ == ';') mark_ = ',';
  }

  std::string source_;
  std::string text_;
  std::vector<Line> lines_;
  std::vector<Heading> headings_;  ///< Upwards from the numbers.
  char separator_ = ',';
  std::optional<char> mark_;
};

}  // namespace seiche::inline SEICHE_ABI
