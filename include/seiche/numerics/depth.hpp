// The share of a quadratic spline that lies below a flat surface, and its inverse.
#pragma once

#include <seiche/core/abi.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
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

/// The same beside a flat wall that takes the share `solid` of the spline, from the fraction of the rest. The `cosine`
/// is that between the normals of the wall and of the surface.
inline double depth_beside_wall(double fraction, double solid, double cosine) {
  std::array<double, 12> heights{};  // Of equal parts of the rest, along the wall's normal.
  for (std::size_t k = 0; k < heights.size(); ++k)
    heights[k] = depth_at_fraction(std::lerp(solid, 1.0, (static_cast<double>(k) + 0.5) / heights.size()));
  const double sine = std::sqrt(1 - cosine * cosine);
  double depth = 0;
  for (int halving = 0; halving < 36; ++halving) {
    double sum = 0;
    for (const double height : heights) sum += fraction_at_depth((depth - cosine * height) / sine);
    depth += std::ldexp(sum < fraction * heights.size() ? 0.75 : -0.75, -halving);
  }
  return depth;
}

}  // namespace seiche::inline SEICHE_ABI::detail
