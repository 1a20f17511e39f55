// Finds the separator of a table, its rows of numbers, and the lines above them.
#pragma once

#include <seiche/io/read/numerals.hpp>
#include <seiche/io/read/plain_text.hpp>

#include <boost/tokenizer.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Without quotes, padding, and empty fields at the end. With a space as the separator, a run of them counts once.
inline std::vector<std::string> split_fields(std::string_view line, char separator) {
  using Rule = boost::escaped_list_separator<char>;
  std::vector<std::string> fields;
  for (const std::string& field :
       boost::tokenizer<Rule, std::string_view::iterator>{line, Rule{"", std::string(1, separator), "\""}}) {
    if (separator != ' ' || !field.empty()) fields.emplace_back(trimmed(field, " \t\n'"));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// Whether a field was meant as a number, if not as a good one.
inline bool is_value(std::string_view field) {
  constexpr std::array<std::string_view, 11> missing{"n/a",     "na",    "null",    "none",  "?",     "#n/a",
                                                     "#div/0!", "#ref!", "#value!", "#num!", "#name?"};
  const std::size_t digit = field.find_first_not_of("+-.,");
  const bool numeric = digit < field.size() && std::isdigit(static_cast<unsigned char>(field[digit])) != 0;
  return is_number(field) || (numeric && !field.starts_with("1/")) ||
         std::ranges::count(missing, lower_case(field)) > 0;
}

/// The rows begin below the last line that has a word where they have their first number.
class TableLayout {
 public:
  /// A line, or several if a quoted field runs over them.
  struct Line {
    std::uint32_t number;
    std::uint32_t first;
    std::uint32_t size;
    bool is_comment;  ///< Its # is then left out.
  };

  SEICHE_LAZY TableLayout(std::string text, std::string source) : source_{std::move(source)}, text_{std::move(text)} {
    find_lines();
    const std::size_t key = find_separator();
    const auto has_number = [&](const Line& line) { return is_number(field(line, key)); };
    const auto has_word = [&](const Line& line) {
      const std::string word = field(line, key);
      return word.empty() ? std::ranges::none_of(fields(line), is_value) : !is_value(word);
    };
    const auto last = std::find_if(rows_.rbegin(), rows_.rend(), has_number);
    const auto body = std::find_if(last, rows_.rend(), has_word).base();
    width_ = fields(*last).size();
    for (auto line = rows_.begin(); line != body; ++line) {
      if (!has_number(*line) || fields(*line).size() != width_) continue;
      const Line& words = *std::find_if(line, body, has_word);
      refuse(words, " has '", field(words, key), "' between rows of numbers, the first in line ", line->number,
             "; mend it, or start what is no row with #");
    }
    above_.insert(above_.end(), rows_.begin(), body);
    rows_.erase(rows_.begin(), body);
  }

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] char separator() const { return separator_; }
  /// The fields of the last row.
  [[nodiscard]] std::size_t width() const { return width_; }
  /// All comments, and then the other lines above the rows.
  [[nodiscard]] const std::vector<Line>& above() const { return above_; }
  [[nodiscard]] const std::vector<Line>& rows() const { return rows_; }
  [[nodiscard]] std::vector<std::string> fields(const Line& line) const {
    return split_fields(text_of(line), separator_);
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Line& line, const Parts&... parts) const {
    fail("'", source_, "', line ", line.number, parts...);
  }

 private:
  static constexpr std::string_view separators = "\t;|, ";  // The comma comes late, as it may be a decimal mark.

  [[nodiscard]] std::string_view text_of(const Line& line) const {
    return std::string_view{text_}.substr(line.first, line.size);
  }

  [[nodiscard]] std::string field(const Line& line, std::size_t place) const {
    std::vector<std::string> all = fields(line);
    return place < all.size() ? std::move(all[place]) : "";
  }

  /// A line goes on if it opens a quoted field, and the next quote closes one.
  static std::size_t size_of_line(std::string_view rest) {
    const auto parts_fields = [&](std::size_t at) {
      return at >= rest.size() || rest[at] == '\n' || separators.find(rest[at]) != std::string_view::npos;
    };
    for (std::size_t end = rest.find('\n');;) {
      const std::string_view line = rest.substr(0, end);
      if (std::ranges::count(line, '"') % 2 == 0 || line.starts_with('#')) return line.size();
      const std::size_t close = rest.find('"', end);
      if (close == std::string_view::npos || !parts_fields(line.rfind('"') - 1) || !parts_fields(close + 1))
        return line.size();
      end = rest.find('\n', close);
    }
  }

  void find_lines() {
    for (Line line{1, 0, 0, false}; line.first < text_.size(); line.first += line.size + 1) {
      line.size = static_cast<std::uint32_t>(size_of_line(std::string_view{text_}.substr(line.first)));
      const std::string_view content = trimmed(text_of(line), " \t,;|\"\x1a");
      // A spreadsheet's error, such as #N/A, is a field and no comment.
      if (content.starts_with('#') && !is_value(content.substr(0, content.find_first_of("\t;|, \"")))) {
        const auto mark = static_cast<std::uint32_t>(text_of(line).find('#') + 1);
        above_.push_back({line.number, line.first + mark, line.size - mark, true});
      } else if (!content.empty()) {
        rows_.push_back(line);
      }
      line.number += 1 + std::ranges::count(text_of(line), '\n');
    }
  }

  /// The separator that gives a line the most numbers and the fewest words, and the place of its first number.
  [[nodiscard]] std::optional<std::pair<char, std::size_t>> shape_of(const Line& line) const {
    std::optional<std::pair<char, std::size_t>> shape;
    std::pair<std::ptrdiff_t, std::ptrdiff_t> best{0, 0};
    for (const char separator : separators) {
      const std::vector<std::string> all = split_fields(text_of(line), separator);
      if (const std::pair score{std::ranges::count_if(all, is_number), -std::ssize(all)}; score > best) {
        best = score;
        shape = {separator, std::ranges::find_if(all, is_number) - all.begin()};
      }
    }
    return shape;
  }

  /// Takes the shape that most of the last lines have, and returns the place of its first number.
  SEICHE_LAZY std::size_t find_separator() {
    constexpr std::size_t voters = 200;
    std::map<std::pair<char, std::size_t>, int> votes;
    std::pair<char, std::size_t> best{};
    for (std::size_t k = rows_.size() - std::min(rows_.size(), voters); k < rows_.size(); ++k) {
      if (const auto shape = shape_of(rows_[k]); shape && ++votes[*shape] >= votes[best]) best = *shape;
    }
    if (votes.empty()) fail("'", source_, "' has no row of numbers; save it as CSV, with a header and rows of numbers");
    separator_ = best.first;
    return best.second;
  }

  std::string source_;
  std::string text_;
  std::vector<Line> above_;
  std::vector<Line> rows_;
  char separator_ = ',';
  std::size_t width_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::detail
