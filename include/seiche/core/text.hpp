// Turns values into text for messages and files, whatever the locale.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <charconv>
#include <concepts>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

/// `value` to so many significant digits; with none given, the shortest text that reads back exactly.
inline std::string number(double value, int digits = 0) {
  std::array<char, 40> buffer{};
  char* const first = buffer.data();
  char* const last = first + buffer.size();
  const auto result = digits > 0 ? std::to_chars(first, last, value, std::chars_format::general, digits)
                                 : std::to_chars(first, last, value, std::chars_format::general);
  return {first, result.ptr};
}

template <class Value>
std::string text_of(const Value& value) {
  if constexpr (std::floating_point<Value>) {
    return number(value, 6);
  } else if constexpr (std::integral<Value>) {
    return std::to_string(value);
  } else if constexpr (std::convertible_to<Value, std::string_view>) {
    return std::string{std::string_view{value}};
  } else {
    std::string list;
    for (const auto& item : value) list += (list.empty() ? "" : ", ") + text_of(item);
    return std::is_arithmetic_v<typename Value::value_type> ? "(" + list + ")" : list;
  }
}

/// Joins words, numbers, points and lists of names.
template <class... Parts>
[[gnu::noinline]] std::string text(const Parts&... parts) {
  std::string joined;
  ((joined += text_of(parts)), ...);
  return joined;
}

}  // namespace seiche::inline SEICHE_ABI::detail
