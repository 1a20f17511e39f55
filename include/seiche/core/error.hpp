// The exceptions of the library, and the checks of input that throw them.
#pragma once

#include <seiche/core/text.hpp>

#include <cmath>
#include <stdexcept>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// Bad input or a failed write. The message names the value, the limit and the remedy.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A run that cannot go on: a value that is not finite, a crushed particle, or water that must not escape.
class Breakdown : public Error {
 public:
  using Error::Error;
};

namespace detail {

template <class Exception>
[[noreturn, gnu::noinline, gnu::cold]] void raise(std::initializer_list<Piece> message) {
  throw Exception{join_text(message)};
}

template <class Exception = Error, class... Parts>
[[noreturn, gnu::always_inline]] inline void fail(const Parts&... parts) {
  raise<Exception>({parts...});
}

[[gnu::noinline]] inline void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) fail(name, " is ", value, "; set it to a finite number");
}

[[gnu::noinline]] inline void require_positive(std::string_view name, double value) {
  if (!std::isfinite(value) || value <= 0) fail(name, " is ", value, "; set it to a finite number above 0");
}

[[gnu::noinline]] inline void require_not_negative(std::string_view name, double value) {
  if (!std::isfinite(value) || value < 0) fail(name, " is ", value, "; set it to a finite number, 0 or more");
}

[[gnu::noinline]] inline void require_within(std::string_view name, double value, double low, double high) {
  if (std::isnan(value) || value < low || value > high) {
    fail(name, " is ", value, "; set it to a number from ", low, " to ", high);
  }
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
