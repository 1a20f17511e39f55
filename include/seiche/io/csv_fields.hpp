// The fields of one line of a table, and the numbers and units in them as people and spreadsheets write those.
#pragma once

#include <seiche/io/plain_text.hpp>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cstddef>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Without quotes, padding, and empty fields at the end. With a space as the separator, a run of them counts once.
inline std::vector<std::string> split_fields(std::string_view line, char separator) {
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

/// The number in a field whose decimal mark is `mark`. The other mark, a space or an apostrophe may group thousands,
/// and brackets or a minus at the end make it negative.
inline std::optional<double> number_in(std::string_view field, char mark) {
  const bool bracketed = field.size() > 2 && field.front() == '(' && field.back() == ')';
  const bool negated = bracketed || (field.size() > 1 && field.back() == '-');
  if (negated) field = field.substr(bracketed ? 1 : 0, field.size() - (bracketed ? 2 : 1));
  std::string plain = negated || field.starts_with('-') ? "-" : "";
  if (!negated && (field.starts_with('-') || field.starts_with('+'))) field.remove_prefix(1);
  if (field.starts_with('-')) return std::nullopt;

  const auto digits = [&] { return std::min(field.find_first_not_of("0123456789"), field.size()); };
  const auto take = [&](std::size_t count) {
    plain += field.substr(0, count);
    field.remove_prefix(count);
  };
  const bool may_group = digits() >= 1 && digits() <= 3 && field[0] != '0';
  take(digits());
  while (may_group && field.find_first_of(mark == '.' ? ", '" : ". '") == 0) {
    field.remove_prefix(1);
    if (digits() != 3) return std::nullopt;
    take(3);
  }
  for (const char letter : field) {  // Fortran writes D before an exponent.
    if (letter == '.' && mark != '.') return std::nullopt;
    plain += letter == mark ? '.' : letter == 'D' || letter == 'd' ? 'e' : letter;
  }
  double value = 0;
  const auto [end, status] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  return status == std::errc{} && end == plain.data() + plain.size() ? std::optional{value} : std::nullopt;
}

inline bool is_number(std::string_view field) { return number_in(field, '.') || number_in(field, ','); }

/// Whether a field was meant as a number, if not as a good one.
inline bool is_value(std::string_view field) {
  constexpr std::array<std::string_view, 6> missing{"n/a", "na", "#n/a", "null", "none", "?"};
  const std::size_t digit = field.find_first_not_of("+-.,");
  const bool numeric = digit < field.size() && std::isdigit(static_cast<unsigned char>(field[digit])) != 0;
  return is_number(field) || (numeric && !field.starts_with("1/")) ||
         std::ranges::count(missing, lower_case(field)) > 0;
}

/// Splits "time (s)" and "time [s]" into the name and the unit.
inline std::pair<std::string_view, std::string_view> name_and_unit(std::string_view word) {
  const std::size_t bracket = word.find_last_of("([");
  if (bracket == std::string_view::npos || !(word.ends_with(')') || word.ends_with(']'))) return {word, ""};
  return {trimmed(word.substr(0, bracket)), trimmed(word.substr(bracket + 1, word.size() - bracket - 2))};
}

/// A length, a time or an angle as people spell it, in any letter case: its base unit, and its size in that.
inline std::optional<std::pair<std::string_view, double>> common_unit(std::string_view unit) {
  struct Spellings {
    std::string_view words;
    std::string_view base;
    double size;
  };
  constexpr std::array<Spellings, 10> units{{
      {"|m|metre|metres|meter|meters|", "m", 1},
      {"|cm|", "m", 1e-2},
      {"|mm|", "m", 1e-3},
      {"|in|inch|inches|", "m", 0.0254},
      {"|ft|foot|feet|", "m", 0.3048},
      {"|s|sec|secs|second|seconds|", "s", 1},
      {"|ms|msec|", "s", 1e-3},
      {"|deg|deg.|degs|degree|degrees|\u00b0|\u00ba|\xb0|", "deg", 1},  // The last is Windows's degree sign.
      {"|rad|rads|radian|radians|", "deg", 180 / std::numbers::pi},
      {"|mrad|", "deg", 0.18 / std::numbers::pi},
  }};
  const std::string word = '|' + lower_case(unit) + '|';
  for (const auto& [words, base, size] : units) {
    if (words.find(word) != std::string_view::npos) return std::pair{base, size};
  }
  return std::nullopt;
}

/// What turns numbers in `given` into numbers in `wanted`, if both are common units of one kind, or if `given` is
/// `wanted` itself or that with a usual prefix.
inline std::optional<double> unit_factor(std::string_view given, std::string_view wanted) {
  if (const auto from = common_unit(given), to = common_unit(wanted); from && to && from->first == to->first)
    return from->second / to->second;
  const auto spelled = [](std::string_view unit) {
    std::string plain = lower_case(unit);
    for (const auto& [from, to] : {std::pair{"²", "2"}, {"³", "3"}, {"^", ""}, {"seconds", "s"}, {"sec", "s"}}) {
      if (const std::size_t at = plain.find(from); at != std::string::npos)
        plain.replace(at, std::string_view{from}.size(), to);
    }
    return plain;
  };
  const auto mega = [](std::string_view unit) { return unit.starts_with('M'); };
  if (spelled(given) == spelled(wanted) && mega(given) == mega(wanted)) return 1;
  if (spelled(wanted).find_first_of("23") == 1) return std::nullopt;  // The prefix would be raised to that power.
  constexpr std::array<std::pair<std::string_view, double>, 7> prefixes{
      {{"\u00b5", 1e-6}, {"\u03bc", 1e-6}, {"u", 1e-6}, {"m", 1e-3}, {"c", 1e-2}, {"k", 1e3}, {"M", 1e6}}};
  for (const auto& [prefix, factor] : prefixes) {
    if (given.starts_with(prefix) && given.substr(prefix.size()) == wanted) return factor;
  }
  return std::nullopt;
}

}  // namespace seiche::inline SEICHE_ABI::detail
