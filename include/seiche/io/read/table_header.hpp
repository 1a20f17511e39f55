// Finds the name and the unit of a column in the lines above the rows of a table.
#pragma once

#include <seiche/io/read/table_layout.hpp>
#include <seiche/io/read/units.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Whether a name holds `word`, or is one slip of the keys away from it.
inline bool resembles(std::string_view name, std::string_view word) {
  if (name.find(word) != std::string_view::npos) return true;
  for (; !name.empty() && !word.empty() && name.front() == word.front(); word.remove_prefix(1)) name.remove_prefix(1);
  for (; !name.empty() && !word.empty() && name.back() == word.back(); word.remove_suffix(1)) name.remove_suffix(1);
  return (name.size() <= 1 && word.size() <= 1) ||
         (name.size() == 2 && word.size() == 2 && name[0] == word[1] && name[1] == word[0]);
}

/// Whatever could be meant in two ways is refused.
class TableHeader {
 public:
  struct Line {
    std::size_t number;
    bool is_comment;
    bool may_name;  ///< A single word is a title, and a comment must have a word for each column.
    std::vector<std::string> words;
  };

  struct Place {
    const Line* line;
    std::size_t index;
  };

  SEICHE_LAZY explicit TableHeader(const TableLayout& table) : source_{table.source()} {
    for (auto line = table.above().rbegin(); line != table.above().rend(); ++line) {
      std::vector<std::string> words = table.fields(*line);
      if (table.separator() == ' ') words = with_units_joined(words);
      const bool may_name = line->number < table.rows().front().number &&
                            (words.size() == table.width() || (!line->is_comment && words.size() > 1));
      lines_.push_back({line->number, line->is_comment, may_name, std::move(words)});
    }
    if (std::ranges::all_of(lines_, [](const Line& line) { return line.is_comment && !line.may_name; }))
      table.refuse(table.rows().front(), " has no header above it; name the columns in a line of words");
    for (Line& line : lines_) line.may_name = line.may_name || (!line.is_comment && &line == lines_.data());
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const Line& line : lines_) {
      if (line.may_name) all.insert(all.end(), line.words.begin(), line.words.end());
    }
    return all;
  }

  /// Prefers a line to a comment, then the line that is nearest to the rows, and in it the exact letter case.
  [[nodiscard]] std::optional<Place> find(std::string_view name) const {
    std::optional<Place> found;
    for (const Line& line : lines_) {
      if (found && (line.is_comment != found->line->is_comment || line.words.size() != found->line->words.size()))
        continue;
      const std::optional<std::size_t> index = line.may_name ? index_in(line, name) : std::nullopt;
      if (index && found && *index != found->index) {
        refuse(*found->line, " names the column '", name, "', and so does line ", line.number,
               " in another place; delete the one that is no header");
      }
      if (index && !found) found = {&line, *index};
    }
    return found;
  }

  [[nodiscard]] Place require(std::string_view name) const {
    const std::optional<Place> place = find(name);
    if (!place) fail("'", source_, "' has no column '", name, "', only: ", names(), "; rename one");
    for (const Line& line : lines_) {
      if (line.number > place->line->number && !line.is_comment && std::ranges::any_of(line.words, is_number)) {
        refuse(line, " lies below the names, and has numbers beside words such as '", line.words[0],
               "'; mend it, or if it is no row, start it with #");
      }
    }
    return *place;
  }

  /// What turns the column's numbers into `wanted`. Its unit stands beside its name, or in a row of units.
  [[nodiscard]] double factor(const Place& place, std::string_view wanted) const {
    const auto [name, beside] = name_and_unit(place.line->words[place.index]);
    std::optional<std::pair<std::string_view, double>> stated;
    for (const Line& line : lines_) {
      const std::string_view unit = &line == place.line ? beside : unit_in(line, place);
      if (unit.empty()) continue;
      const std::optional<double> factor = unit_factor(unit, wanted);
      if (!factor) refuse(line, " has '", name, "' in ", unit, "; convert it to ", wanted);
      if (stated && stated->second != *factor)
        refuse(line, " has '", name, "' in ", unit, ", and another line in ", stated->first, "; keep the right one");
      stated = {unit, *factor};
    }
    if (stated) return stated->second;
    for (const Line& line : lines_) {
      if (const std::string unit = &line == place.line ? "" : stray_unit(line, place, wanted); !unit.empty()) {
        refuse(line, " speaks of ", unit, ", which may or may not be the unit of '", name,
               "'; write the unit beside the name, as in '", name, " (", unit, ")' or '", name, " (", wanted, ")'");
      }
    }
    return 1;
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse(const Line& line, const Parts&... parts) const {
    fail("'", source_, "', line ", line.number, parts...);
  }

  /// Between spaces, a unit in brackets belongs to the name before it.
  static std::vector<std::string> with_units_joined(const std::vector<std::string>& fields) {
    std::vector<std::string> words;
    for (const std::string& word : fields) {
      if (word.find_first_of("([") == 0 && !words.empty() && words.back().find_first_of("([") == std::string::npos) {
        words.back() += ' ' + word;
      } else {
        words.push_back(word);
      }
    }
    return words;
  }

  [[nodiscard]] std::optional<std::size_t> index_in(const Line& line, std::string_view name) const {
    std::string unquoted{name};
    std::erase(unquoted, '"');  // As the fields are.
    for (const bool exact : {true, false}) {
      const auto same = [&](std::string_view word) {
        return exact ? word == unquoted : lower_case(word) == lower_case(unquoted);
      };
      const auto matches = [&](const std::string& word) { return same(word) || same(name_and_unit(word).first); };
      const auto count = std::ranges::count_if(line.words, matches);
      if (count > 1) refuse(line, " names two columns '", name, "'; rename one");
      if (count == 1) return std::ranges::find_if(line.words, matches) - line.words.begin();
    }
    return std::nullopt;
  }

  static std::string_view bare(std::string_view word) { return trimmed(word, "([]) -"); }

  /// The line right below the names is one, and so is any other that has a unit and as many words as they.
  static bool is_row_of_units(const Line& line, const Line& names) {
    if (!line.is_comment && &line + 1 == &names && line.number > names.number) return true;
    return line.words.size() == names.words.size() &&
           std::ranges::any_of(line.words, [](const std::string& word) { return is_unit(bare(word)); });
  }

  /// A label such as "Units" states none.
  static std::string_view unit_in(const Line& line, const Place& place) {
    if (!is_row_of_units(line, *place.line) || place.index >= line.words.size()) return "";
    return lower_case(line.words[place.index]).find("unit") == std::string::npos ? bare(line.words[place.index]) : "";
  }

  /// A word that would change the column if it were its unit. "In" is one only after "units".
  static std::string stray_unit(const Line& line, const Place& place, std::string_view wanted) {
    using Blanks = boost::char_separator<char>;
    std::string before;
    for (const std::string& field : line.words) {
      if (is_row_of_units(line, *place.line) && is_unit(bare(field))) continue;
      for (const std::string& word : boost::tokenizer<Blanks>{field, Blanks{" \t\n,;:=()[]/_"}}) {
        const std::string_view unit = trimmed(word, ".");
        if ((lower_case(unit) != "in" || before.starts_with("unit")) && unit_factor(unit, wanted).value_or(1) != 1)
          return std::string{unit};
        before = lower_case(word);
      }
    }
    return "";
  }

  std::string source_;
  std::vector<Line> lines_;  ///< Upwards from the rows, and then the comments likewise.
};

}  // namespace seiche::inline SEICHE_ABI::detail
