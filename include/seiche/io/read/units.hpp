// The units that tables state, as people spell them.
#pragma once

#include <seiche/io/read/plain_text.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// Splits "time (s)" and "time [s]" into the name and the unit.
inline std::pair<std::string_view, std::string_view> name_and_unit(std::string_view word) {
  const std::size_t bracket = word.find_last_of("([");
  if (bracket == std::string_view::npos || !(word.ends_with(')') || word.ends_with(']'))) return {word, ""};
  return {trimmed(word.substr(0, bracket), " \t\n"), trimmed(word.substr(bracket + 1, word.size() - bracket - 2))};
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
      {"|cm|centimetre|centimetres|centimeter|centimeters|", "m", 1e-2},
      {"|mm|millimetre|millimetres|millimeter|millimeters|", "m", 1e-3},
      {"|in|inch|inches|", "m", 0.0254},
      {"|ft|foot|feet|", "m", 0.3048},
      {"|s|sec|secs|second|seconds|", "s", 1},
      {"|ms|msec|millisecond|milliseconds|", "s", 1e-3},
      {"|deg|deg.|degs|degree|degrees|\u00b0|\u00ba|", "deg", 1},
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

/// Whether it is a unit of anything that a table is read for.
inline bool is_unit(std::string_view word) {
  constexpr std::array<std::string_view, 12> bases{"m", "s",  "deg", "m/s", "m2",  "m3",
                                                   "N", "Pa", "kg",  "bar", "psi", "min"};
  return std::ranges::any_of(bases, [&](std::string_view base) { return unit_factor(word, base).has_value(); });
}

}  // namespace seiche::inline SEICHE_ABI::detail
