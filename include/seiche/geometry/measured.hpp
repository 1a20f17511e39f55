// Finds distances, normals and the surface of a region, even of one that tells only what is inside.
#pragma once

#include <seiche/geometry/region.hpp>

#include <algorithm>
#include <cmath>

namespace seiche::inline SEICHE_ABI::detail {

/// The gradient of `distance(point)` by differences over `step`, of length 1; or zero where it has none.
template <int Dim, class Distance>
Point<Dim> normal_of(const Distance& distance, const Point<Dim>& point, double step) {
  const auto rise = Point<Dim>::from([&](int axis) {
    return distance(point + step * Point<Dim>::Unit(axis)) - distance(point - step * Point<Dim>::Unit(axis));
  });
  return rise.norm() > 1e-6 * step ? rise / rise.norm() : Point<Dim>{};
}

/// A signed distance from the signs of a region alone, by rays. Beyond `reach` it is that, with the sign.
template <int Dim>
struct RayDistance {
  static constexpr int dimension = Dim;

  Region<Dim> region;
  double reach;

  [[nodiscard]] Box<Dim> bounds() const { return region.bounds(); }

  [[nodiscard]] double distance(const Point<Dim>& point) const {
    const bool inside = region.contains(point);
    double least = reach;
    Point<Dim> best;
    const auto shoot = [&](const Point<Dim>& way) {
      if (const double length = ray(point, way / way.norm(), inside, least); length < least) {
        least = length;
        best = way / way.norm();
      }
    };
    for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& way) {
      if (way != 0) shoot(Point<Dim>(way));
    });
    // To a plane, the inverse of a ray's length is linear in its direction, and its gradient is the normal.
    for (int round = 0; Dim > 1 && round < 2 && least < reach; ++round) {
      const auto inverse = [&](const Point<Dim>& way) {
        return way.norm() / ray(point, way / way.norm(), inside, reach);
      };
      if (const Point<Dim> normal = normal_of(inverse, best, 0.01); normal.norm() > 0) shoot(normal);
    }
    return inside ? -least : least;
  }

 private:
  /// How far along `way` the sign changes, or `limit`.
  [[nodiscard]] double ray(const Point<Dim>& from, const Point<Dim>& way, bool inside, double limit) const {
    const auto crossed = [&](double length) { return region.contains(from + way * length) != inside; };
    double near = 0;
    double far = 0;
    do {
      if (far >= limit) return limit;
      near = far;
      far = std::min(far + reach / 12, limit);
    } while (!crossed(far));
    for (int halving = 0; halving < 20; ++halving) {
      const double middle = (near + far) / 2;
      (crossed(middle) ? far : near) = middle;
    }
    return far;
  }
};

/// The region, with a distance that holds within a few cells of its surface.
template <int Dim>
Region<Dim> measured(const Region<Dim>& region, double cell) {
  return is_measured(region) ? region : Region<Dim>{RayDistance<Dim>{region, 6 * cell}};
}

/// Calls `visit(cell)` for the cells from `first` to `last` that the surface may pass through, until that returns
/// false. Cell i runs from origin + i spacing.
template <int Dim, class Visit>
bool for_each_surface_cell(const Region<Dim>& region, const Point<Dim>& origin, const Point<Dim>& spacing,
                           const Index<Dim>& first, const Index<Dim>& last, const Visit& visit) {
  const Point<Dim> half = Point<Dim>(last - first + 1).cwiseProduct(spacing) / 2;
  const double gap = std::abs(region.distance(origin + Point<Dim>(first).cwiseProduct(spacing) + half));
  if (gap > half.norm() * (1 + 1e-9)) return true;
  if (first == last) return visit(first);
  int axis = 0;
  for (int other = 1; other < Dim; ++other) axis = last[other] - first[other] > last[axis] - first[axis] ? other : axis;
  Index<Dim> end = last;
  Index<Dim> start = first;
  end[axis] = first[axis] + (last[axis] - first[axis]) / 2;
  start[axis] = end[axis] + 1;
  return for_each_surface_cell(region, origin, spacing, first, end, visit) &&
         for_each_surface_cell(region, origin, spacing, start, last, visit);
}

}  // namespace seiche::inline SEICHE_ABI::detail
