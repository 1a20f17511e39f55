// The tent function of the original material point method (Li 2014, Eq. 7).
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <string_view>

namespace seiche::inline SEICHE_ABI::shape {

struct Linear {
  static constexpr std::string_view name = "linear";
  static constexpr int width = 2;
  struct Params {};

  template <class T>
  static std::array<T, 2> weights(const T& x) {
    return {T(1) - x, x};
  }

  template <class T>
  static std::array<T, 2> slopes(const T& /*x*/) {
    return {T(-1), T(1)};
  }
};

}  // namespace seiche::inline SEICHE_ABI::shape
