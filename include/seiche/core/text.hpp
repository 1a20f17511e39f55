// Turns values into text for messages and files, whatever the locale.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI::detail {

/// `value` to so many significant digits; with none given, the shortest text that reads back exactly.
[[gnu::noinline]] inline std::string number(double value, int digits = 0) {
  std::array<char, 40> buffer{};
  char* const first = buffer.data();
  char* const last = first + buffer.size();
  const auto result = digits > 0 ? std::to_chars(first, last, value, std::chars_format::general, digits)
                                 : std::to_chars(first, last, value, std::chars_format::general);
  return {first, result.ptr};
}

/// Refers to a word, a number, a point or a list of names. Erasing the type here leaves each message a few
/// instructions to compile.
class Piece {
 public:
  Piece(const char* words)
      : value_{words}, append_{[](std::string& to, const void* value) { to += static_cast<const char*>(value); }} {}

  template <class Value>
    requires(!std::is_array_v<Value>)
  Piece(const Value& value) : value_{static_cast<const void*>(&value)}, append_{&append<Value>} {}

  void append_to(std::string& to) const { append_(to, value_); }

 private:
  template <class Value>
  [[gnu::cold]] static void append(std::string& to, const void* erased) {
    const Value& value = *static_cast<const Value*>(erased);
    if constexpr (std::floating_point<Value>) {
      to += number(value, 6);
    } else if constexpr (std::integral<Value>) {
      to += std::to_string(value);
    } else if constexpr (std::convertible_to<Value, std::string_view>) {
      to += value;
    } else {
      constexpr bool point = std::is_arithmetic_v<typename Value::value_type>;
      if (point) to += '(';
      for (std::size_t i = 0; i < static_cast<std::size_t>(value.size()); ++i) {
        if (i > 0) to += ", ";
        Piece{value.data()[i]}.append_to(to);
      }
      if (point) to += ')';
    }
  }

  const void* value_;
  void (*append_)(std::string&, const void*);
};

[[gnu::noinline]] inline std::string join_text(std::initializer_list<Piece> pieces) {
  std::string joined;
  for (const Piece& piece : pieces) piece.append_to(joined);
  return joined;
}

template <class... Parts>
[[gnu::always_inline]] inline std::string text(const Parts&... parts) {
  return join_text({parts...});
}

template <const std::string_view&... Words>
inline constexpr auto hyphenated_letters = [] {
  std::array<char, ((Words.size() + 1) + ...)> letters{};
  std::size_t next = 0;
  for (const std::string_view word : {Words...}) {
    for (const char letter : word) letters[next++] = letter;
    letters[next++] = '-';
  }
  return letters;
}();

/// The words joined by hyphens, at compile time.
template <const std::string_view&... Words>
inline constexpr std::string_view hyphenated{hyphenated_letters<Words...>.data(),
                                             hyphenated_letters<Words...>.size() - 1};

}  // namespace seiche::inline SEICHE_ABI::detail
