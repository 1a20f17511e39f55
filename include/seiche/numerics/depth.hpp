// The share of a quadratic spline that lies below a flat surface, and its inverse.
#pragma once

#include <seiche/core/abi.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace seiche::inline SEICHE_ABI::detail {

/// For a point so many cells below the surface.
inline double fraction_at_depth(double depth) {
  const double size = std::min(std::abs(depth), 1.5);
  const double rest = 1.5 - size;
  return 0.5 + std::copysign(size < 0.5 ? size * (0.75 - size * size / 3) : 0.5 - rest * rest * rest / 6, depth);
}

/// How many cells a point lies below a flat surface, from its fraction. Interpolating the fraction linearly instead
/// would shift a wave's frequency by a tenth.
inline double depth_at_fraction(double fraction) {
  using std::numbers::sqrt3;
  const double excess = std::min(std::abs(fraction - 0.5), 0.5);
  const double depth =
      excess <= 1.0 / 3 ? sqrt3 * std::sin(std::asin(4 / sqrt3 * excess) / 3) : 1.5 - std::cbrt(3 - 6 * excess);
  return std::copysign(depth, fraction - 0.5);
}

}  // namespace seiche::inline SEICHE_ABI::detail
