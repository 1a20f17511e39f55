// Reads numbers as people, spreadsheets and Fortran write them.
#pragma once

#include <seiche/core/abi.hpp>

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace seiche::inline SEICHE_ABI::detail {

/// The whole of `text`, as C writes a number.
inline std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto [end, status] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  return status == std::errc{} && end == text.data() + text.size() ? std::optional{value} : std::nullopt;
}

/// With `mark` as the decimal mark. The other mark, a space or an apostrophe may group thousands, and brackets or a
/// minus at the end make it negative.
inline std::optional<double> number_with_mark(std::string_view field, char mark) {
  const bool bracketed = field.size() > 2 && field.front() == '(' && field.back() == ')';
  const bool negated = bracketed || (field.size() > 1 && field.back() == '-');
  if (negated) field = field.substr(bracketed ? 1 : 0, field.size() - (bracketed ? 2 : 1));
  std::string plain = negated || field.starts_with('-') ? "-" : "";
  if (!negated && (field.starts_with('-') || field.starts_with('+'))) field.remove_prefix(1);
  if (field.starts_with('-') || field.ends_with(',')) return std::nullopt;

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
  return plain_number(plain);
}

struct Numeral {
  double value;
  char mark;      ///< The decimal mark that it shows or implies, or 0.
  bool two_ways;  ///< As in 1.250, that mark could also group thousands; `value` takes it for decimals.
};

/// Its value depends on nothing but the field.
inline std::optional<Numeral> numeral_in(std::string_view field) {
  const std::size_t last = field.find_last_of(".,");
  const char mark = last == std::string_view::npos ? '\0' : field[last];
  const char other = mark == '.' ? ',' : '.';
  const std::optional<double> grouped = number_with_mark(field, other);
  if (const auto decimal = mark != 0 ? number_with_mark(field, mark) : std::nullopt)
    return Numeral{*decimal, mark, grouped.has_value()};
  if (grouped) return Numeral{*grouped, mark != 0 ? other : mark, false};
  return std::nullopt;
}

inline bool is_number(std::string_view field) { return numeral_in(field).has_value(); }

}  // namespace seiche::inline SEICHE_ABI::detail
