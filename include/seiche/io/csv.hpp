// Reads tables of numbers as spreadsheets and other platforms save them.
#pragma once

#include <seiche/core/error.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline std::string lower_case(std::string text) {
  std::ranges::transform(text, text.begin(),
                         [](unsigned char letter) { return static_cast<char>(std::tolower(letter)); });
  return text;
}

/// Any line of words above the numbers may name the columns, so titles and a row of units do no harm. Lines that
/// start with # are comments. An empty field is NaN.
class CsvTable {
 public:
  static constexpr std::uintmax_t max_bytes = 1U << 30U;

  explicit CsvTable(const std::filesystem::path& path) : file_{path.string()} {
    std::error_code status;
    const std::uintmax_t size = std::filesystem::file_size(path, status);
    std::ifstream stream{path, std::ios::binary};
    if (status || !stream)
      fail("cannot read '", file_, "': ", status ? status.message() : "no permission", "; check the path");
    if (size > max_bytes) fail("'", file_, "' has ", size, " bytes, and the limit is ", max_bytes, "; thin it out");
    parse(plain_text({std::istreambuf_iterator<char>{stream}, {}}));
  }

  /// All that could name a column.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// In any letter case.
  [[nodiscard]] bool has(const std::string& name) const { return find(name) != names_.end(); }

  [[nodiscard]] std::vector<double> column(const std::string& name) const {
    if (!has(name)) fail("'", file_, "' has no column '", name, "', only: ", names_, "; rename one");
    const std::size_t index = places_[find(name) - names_.begin()];
    std::vector<double> values;
    for (const Row& row : rows_) {
      const std::string field = index < row.fields.size() ? row.fields[index] : "";
      const std::optional<double> value = field.empty() ? std::numeric_limits<double>::quiet_NaN() : number_in(field);
      if (!value)
        fail("'", file_, "', line ", row.line, ": '", field, "' in column '", name,
             "' is not a number; write one such as 0.5");
      values.push_back(*value);
    }
    return values;
  }

 private:
  struct Row {
    std::size_t line;
    std::vector<std::string> fields;
  };

  [[nodiscard]] std::vector<std::string>::const_iterator find(const std::string& name) const {
    const auto exact = std::ranges::find(names_, name);
    return exact != names_.end() ? exact : std::ranges::find(names_, lower_case(name), lower_case);
  }

  /// Without a byte order mark, with \n for every kind of line end, and with ASCII for a typeset minus or space.
  static std::string plain_text(std::string bytes) {
    if (const bool little = bytes.starts_with("\xff\xfe"); little || bytes.starts_with("\xfe\xff")) {
      std::string narrow;
      for (std::size_t i = 2; i + 1 < bytes.size(); i += 2)
        narrow += bytes[little ? i + 1 : i] == 0 ? bytes[little ? i : i + 1] : '?';
      bytes = std::move(narrow);
    }
    constexpr std::array<std::pair<std::string_view, std::string_view>, 5> replacements{
        {{"\xef\xbb\xbf", ""}, {"\r\n", "\n"}, {"\r", "\n"}, {"\xe2\x88\x92", "-"}, {"\xc2\xa0", " "}}};
    std::string text;
    for (std::string_view rest = bytes; !rest.empty();) {
      const auto* const match =
          std::ranges::find_if(replacements, [&](const auto& pair) { return rest.starts_with(pair.first); });
      text += match == replacements.end() ? rest.substr(0, 1) : match->second;
      rest.remove_prefix(match == replacements.end() ? 1 : match->first.size());
    }
    return text;
  }

  static std::vector<std::string> split(std::string_view line, char separator) {
    std::vector<std::string> fields(1);
    bool quoted = false;
    for (std::size_t i = 0; i < line.size(); ++i) {
      if (line[i] == '"' && !(quoted && line.substr(i).starts_with("\"\""))) {
        quoted = !quoted;
      } else if (line[i] == separator && !quoted) {
        if (separator != ' ' || !fields.back().empty()) fields.emplace_back();
      } else {
        fields.back() += line[i];
        if (line[i] == '"') ++i;
      }
    }
    for (std::string& field : fields) {
      field.erase(0, field.find_first_not_of(" \t'"));
      field.erase(field.find_last_not_of(" \t") + 1);
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
  }

  static std::optional<double> number_in(std::string field) {
    std::ranges::replace(field, ',', '.');
    double value = 0;
    const char* const last = field.data() + field.size();
    const auto [end, status] = std::from_chars(field.data() + (field.starts_with('+') ? 1 : 0), last, value);
    return status == std::errc{} && end == last ? std::optional{value} : std::nullopt;
  }

  /// The first separator that finds two numbers in the line; the comma comes late, as it may be a decimal mark.
  static std::optional<char> separator_of(std::string_view line) {
    for (const char separator : {'\t', ';', '|', ',', ' '}) {
      const auto fields = split(line, separator);
      const auto numbers =
          std::ranges::count_if(fields, [](const std::string& field) { return number_in(field).has_value(); });
      if (numbers >= 2 && (separator != ' ' || numbers == std::ssize(fields))) return separator;
    }
    return std::nullopt;
  }

  /// A spreadsheet's error, such as #N/A, is a field and no comment.
  static bool is_blank_or_comment(std::string_view line) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t,;|\"\x1a"), line.size()));
    constexpr std::array<std::string_view, 7> errors{"#N/A",  "#DIV/0!", "#REF!", "#VALUE!",
                                                     "#NUM!", "#NAME?",  "#NULL!"};
    return line.empty() || (line[0] == '#' && std::ranges::none_of(errors, [&](std::string_view error) {
                              return line.starts_with(error);
                            }));
  }

  void parse(std::string_view text) {
    std::vector<std::pair<std::size_t, std::string_view>> lines;
    std::string_view comment;  // The last before all else, which is where NumPy writes the header.
    for (std::size_t number = 1; !text.empty(); ++number) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      if (!is_blank_or_comment(line)) lines.emplace_back(number, line);
      if (lines.empty() && line.starts_with('#')) comment = line.substr(1);
    }
    auto body = std::ranges::find_if(lines, [](const auto& line) { return separator_of(line.second).has_value(); });
    if (body == lines.end()) fail("'", file_, "' has no line with two numbers; give it a header and rows of numbers");
    const char separator = separator_of(body->second).value_or(',');
    const auto has_number = [&](const auto& line) {
      return std::ranges::any_of(split(line.second, separator),
                                 [](const std::string& field) { return number_in(field).has_value(); });
    };
    while (body != lines.begin() && has_number(*std::prev(body))) --body;  // Rows with a gap or a fault.

    if (body == lines.begin()) body = std::next(lines.emplace(body, 0, comment));

    std::size_t width = 0;
    for (auto line = std::make_reverse_iterator(body); line != lines.rend(); ++line) {
      const std::vector<std::string> words = split(line->second, separator);
      width = std::max(width, words.size());
      for (std::size_t place = 0; words.size() > 1 && place < words.size(); ++place) {
        names_.push_back(words[place]);
        places_.push_back(place);
      }
    }
    if (names_.empty())
      fail("'", file_, "' has no header above line ", body->first, "; add a line that names its columns");
    for (; body != lines.end(); ++body) {
      rows_.push_back({body->first, split(body->second, separator)});
      if (rows_.back().fields.size() > width) {
        fail("'", file_, "', line ", body->first, " has ", rows_.back().fields.size(), " fields under ", width,
             " names; with decimal commas, separate the fields by semicolons");
      }
    }
  }

  std::string file_;
  std::vector<std::string> names_;
  std::vector<std::size_t> places_;  ///< The column of each name.
  std::vector<Row> rows_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
