// The uniform quadratic and cubic B-splines.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <string_view>

namespace seiche::inline SEICHE_ABI::shape {

template <int Degree>
  requires(Degree == 2 || Degree == 3)
struct BSpline {
  static constexpr std::string_view name = Degree == 2 ? "quadratic" : "cubic";
  static constexpr int width = Degree + 1;
  /// The sum of N (x_I - x_p)^2 in cells squared, which for a B-spline is the same everywhere.
  static constexpr double inertia = (Degree + 1) / 12.0;
  struct Params {};

  template <class T>
  static std::array<T, width> weights(const T& x) {
    const T a = x - T((Degree - 1) / 2.0);
    const T b = T(1) - a;
    if constexpr (Degree == 2) {
      return {T(0.5) * b * b, T(0.5) + a * b, T(0.5) * a * a};
    } else {
      const auto inner = [](const T& t) { return T(2 / 3.0) + t * t * (T(0.5) * t - T(1)); };
      return {T(1 / 6.0) * b * b * b, inner(a), inner(b), T(1 / 6.0) * a * a * a};
    }
  }

  template <class T>
  static std::array<T, width> slopes(const T& x) {
    const T a = x - T((Degree - 1) / 2.0);
    const T b = T(1) - a;
    if constexpr (Degree == 2) {
      return {-b, b - a, a};
    } else {
      return {T(-0.5) * b * b, a * (T(1.5) * a - T(2)), b * (T(2) - T(1.5) * b), T(0.5) * a * a};
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::shape
