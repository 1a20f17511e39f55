// The moments of what a surface encloses, and the algebra of turns in space.
#pragma once

#include <seiche/geometry/surface/body_surface.hpp>
#include <seiche/numerics/tensor.hpp>

#include <cmath>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

/// Cut short, or filled up with zeros.
template <int To, int From>
Point<To> resized(const Point<From>& point) {
  return Point<To>::from([&](int axis) { return axis < From ? point[axis] : 0; });
}

/// Its first rows and columns.
template <int To, int From>
Matrix<double, To> matrix_of(const Tensor<From>& tensor) {
  return tensor.template topLeftCorner<To, To>();
}

inline Point<3> cross(const Point<3>& a, const Point<3>& b) { return area_normal({Point<3>{}, a, b}); }

/// A rotation, after a further turn about `turn` by its length in radians (Rodrigues' formula).
SEICHE_LAZY Tensor<3> turned_by(const Point<3>& turn, const Tensor<3>& rotation) {
  const double angle = turn.norm();
  if (angle == 0) return rotation;
  const auto side = Tensor<3>::from([&](int i, int j) { return cross(turn / angle, Point<3>::Unit(j))[i]; });
  return rotation + (side * std::sin(angle) + side * side * (1 - std::cos(angle))) * rotation;
}

struct Moments {
  double volume = 0;
  Point<3> centre;
  Tensor<3> spread;  ///< The mean of r r^T about the centre.
};

/// Sums over the simplices between the facets and one vertex, and over the sheets, which have this `thickness`.
template <int Dim>
Moments moments_within(const BodySurface<Dim>& surface, double thickness) {
  Moments sums;
  for (std::size_t facet = 0; facet < surface.facets.size(); ++facet) {
    const Facet<Dim> corners = surface.corners(facet);
    const Point<Dim> area = area_of<Dim>(corners);
    const bool thin = surface.is_sheet(facet);
    const double volume = thin ? area.norm() * thickness : area.dot(corners[0] - surface.vertices[0]) / Dim;
    const int count = thin ? Dim : Dim + 1;
    Point<3> total;
    Tensor<3> squares;
    for (const Point<Dim>& corner : corners) {
      const Point<3> arm = resized<3>(corner - surface.vertices[0]);
      total = total + arm;
      squares = squares + Tensor<3>::outer(arm, arm);
    }
    sums.volume += volume;
    sums.centre = sums.centre + total * (volume / count);
    sums.spread = sums.spread + (squares + Tensor<3>::outer(total, total)) * (volume / count / (count + 1));
  }
  const Point<3> centre = sums.centre / sums.volume;
  return {sums.volume, centre + resized<3>(surface.vertices[0]),
          sums.spread * (1 / sums.volume) - Tensor<3>::outer(centre, centre)};
}

}  // namespace seiche::inline SEICHE_ABI::detail
