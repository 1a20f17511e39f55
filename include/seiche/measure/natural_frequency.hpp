// The frequencies at which water sloshes in a rectangular tank, by linear theory.
#pragma once

#include <seiche/core/error.hpp>

#include <array>
#include <cmath>
#include <numbers>

namespace seiche::inline SEICHE_ABI {

/// In Hz, for `mode` half waves along the tank: omega^2 = g k tanh(k depth), with k = pi mode / length.
inline double natural_frequency(double length, double depth, int mode = 1, double gravity = 9.8) {
  detail::require_positive("the tank's length", length);
  detail::require_positive("the water's depth", depth);
  detail::require_positive("the mode", mode);
  detail::require_positive("gravity", gravity);
  const double k = std::numbers::pi * mode / length;
  return std::sqrt(gravity * k * std::tanh(k * depth)) / (2 * std::numbers::pi);
}

/// For so many half waves along each side of a tank in 3D. One of the modes may be 0.
inline double natural_frequency(std::array<double, 2> lengths, double depth, std::array<int, 2> modes,
                                double gravity = 9.8) {
  for (const double length : lengths) detail::require_positive("the tank's length", length);
  if (modes[0] < 0 || modes[1] < 0 || modes == std::array{0, 0})
    detail::fail("the modes are ", modes, "; set each to 0 or more, and one to 1 or more");
  return natural_frequency(1 / std::hypot(modes[0] / lengths[0], modes[1] / lengths[1]), depth, 1, gravity);
}

}  // namespace seiche::inline SEICHE_ABI
