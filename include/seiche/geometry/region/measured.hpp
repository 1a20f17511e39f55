// Finds distances, normals and the surface of a region, even of one that tells only what is inside.
#pragma once

#include <seiche/geometry/region/domain.hpp>
#include <seiche/geometry/region/region.hpp>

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
  Region<Dim> region;
  double cell;
  double reach = 12 * cell;

  /// It looks a hair aside, so that a face which two parts share is neither a crack nor a sheet.
  [[nodiscard]] bool contains(const Point<Dim>& point) const {
    return region.contains(point + Point<Dim>::from([&](int axis) { return cell * 1e-7 / (axis + 1.3); }));
  }

  /// The region's own distance, if the sign does change where that says the surface is.
  [[nodiscard]] double checked(const Point<Dim>& point) const {
    const double own = region.distance(point);
    if (!(std::abs(own) < reach / 2)) return own;
    const Point<Dim> normal = normal_of([&](const Point<Dim>& at) { return region.distance(at); }, point, 1e-4 * cell);
    const Point<Dim> foot = point - normal * own;
    return contains(foot - normal * (1e-3 * cell)) != contains(foot + normal * (1e-3 * cell)) ? own : distance(point);
  }

  [[nodiscard]] double distance(const Point<Dim>& point) const {
    const bool inside = contains(point);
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
    const auto crossed = [&](double length) { return contains(from + way * length) != inside; };
    double near = 0;
    double far = 0;
    do {
      if (far >= limit) return limit;
      near = far;
      far = std::min(far + cell / 2, limit);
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
  if (trust_of(region) == Trust::exact) return region;
  const auto distance = [rays = RayDistance<Dim>{region, cell}](const Point<Dim>& point) {
    return trust_of(rays.region) == Trust::sign ? rays.distance(point) : rays.checked(point);
  };
  return {distance, region.bounds(), Trust::exact};
}

/// The point in the domain of which this one is a mirror image or a periodic one.
template <int Dim>
Point<Dim> folded(Point<Dim> point, const Domain<Dim>& domain) {
  for (int axis = 0; axis < Dim; ++axis) {
    const double low = domain.origin[axis];
    const double size = domain.size[axis];
    if (domain.is_periodic(axis)) point[axis] -= size * std::floor((point[axis] - low) / size);
    if (point[axis] < low && domain.low[axis].is_wall()) point[axis] = 2 * low - point[axis];
    if (point[axis] > low + size && domain.high[axis].is_wall()) point[axis] = 2 * (low + size) - point[axis];
  }
  return point;
}

/// Like `measured`, for a wall at rest. Its part in the domain has mirror images or periodic ones, as the water has.
template <int Dim>
Region<Dim> measured_at_rest(const Region<Dim>& region, const Domain<Dim>& domain) {
  const Region<Dim> whole{[=](const Point<Dim>& point) { return region.distance(folded(point, domain)); }};
  const auto distance = [=, own = measured(region, domain.cell),
                         rays = RayDistance<Dim>{whole, domain.cell}](const Point<Dim>& given) {
    const Point<Dim> point = folded(given, domain);
    const double found = own.distance(point);
    const double hair = 1e-6 * domain.cell;
    bool doubtful = false;  // Whether an image may be nearer, or the nearest face be one that the wall shares with it.
    for_each_face<Dim>([&](int axis, End end) {
      const double gap = std::abs(point[axis] - domain.origin[axis] - (end == End::low ? 0 : domain.size[axis]));
      if (domain.is_periodic(axis) && gap < std::abs(found) + hair) {
        const Point<Dim> image = point - Point<Dim>::Unit(axis) * (sign_of(end) * domain.size[axis]);
        doubtful = doubtful || std::abs(own.distance(image) - found) > hair;
      }
      doubtful = doubtful || (domain.side(axis, end).is_wall() && std::abs(gap + found) < hair && rays.contains(point));
    });
    return doubtful ? rays.distance(point) : found;
  };
  Box<Dim> bounds = region.bounds();  // Of what lies in the domain.
  for (int axis = 0; axis < Dim; ++axis) {
    if (domain.is_periodic(axis)) bounds.low[axis] = -(bounds.high[axis] = Box<Dim>::everywhere().high[axis]);
  }
  return {distance, bounds, Trust::exact};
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
