// The signed distance to a closed boundary of flat pieces: segments in 2D, triangles in 3D.
#pragma once

#include <seiche/geometry/surface/box_tree.hpp>
#include <seiche/geometry/surface/triangles.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A segment has the inside on its left; a triangle runs anticlockwise, seen from outside.
template <int Dim>
using Facet = std::array<Point<Dim>, Dim>;

template <int Dim>
double squared_distance_to_segment(const Point<Dim>& from, const Point<Dim>& to, const Point<Dim>& point) {
  const Point<Dim> edge = to - from;
  const Point<Dim> arm = point - from;
  const double along = arm.dot(edge);
  const Point<Dim> gap = along <= 0 ? arm : arm - edge * std::min(along / edge.dot(edge), 1.0);
  return gap.dot(gap);
}

inline double squared_distance(const Facet<2>& segment, const Point<2>& point) {
  return squared_distance_to_segment(segment[0], segment[1], point);
}

/// The nearest place is on one of the edges that the point lies beyond or, with no such edge, straight below it.
inline double squared_distance(const Facet<3>& triangle, const Point<3>& point) {
  const Point<3> normal = area_normal(triangle);
  double least = std::numeric_limits<double>::infinity();
  for_each_axis<3>([&](int side) {
    const Point<3>& from = triangle[side];
    const Point<3>& to = triangle[(side + 1) % 3];
    if (area_normal({from, to, point}).dot(normal) <= 0)
      least = std::min(least, squared_distance_to_segment(from, to, point));
  });
  if (std::isfinite(least)) return least;
  const double height = normal.dot(point - triangle[0]);
  return height * height / normal.dot(normal);
}

/// Where an edge passes a plane, along the other axes. Rounding never takes it out of the edge's box.
template <int Dim>
Point<Dim - 1> passage(const Point<Dim>& below, const Point<Dim>& above, int axis, double coordinate) {
  const double share = (coordinate - below[axis]) / (above[axis] - below[axis]);
  return Point<Dim - 1>::from([&](int other) {
    const int i = other < axis ? other : other + 1;
    return std::clamp(below[i] + share * (above[i] - below[i]), std::min(below[i], above[i]),
                      std::max(below[i], above[i]));
  });
}

/// A corner in the plane counts as below it, and an edge is always taken upwards. So neighbours agree to the bit on
/// where their segments meet, and the cut of a closed surface is closed.
inline std::optional<Facet<2>> cut(const Facet<3>& triangle, int axis, double coordinate) {
  std::optional<Facet<2>> segment;
  for (int side = 0; side < 3; ++side) {
    const Point<3>& from = triangle[side];
    const Point<3>& to = triangle[(side + 1) % 3];
    const bool rises = to[axis] > coordinate;
    if (rises == (from[axis] > coordinate)) continue;
    if (!segment) segment.emplace();
    const bool mirrored = axis == 1;  // The axes x, z and y are left-handed.
    (*segment)[rises != mirrored ? 1 : 0] = passage(rises ? from : to, rises ? to : from, axis, coordinate);
  }
  return segment;
}

/// 1 if the ray from `point` along x leaves through the facet, -1 if it enters, and 0 if it misses.
inline int exits(const Facet<2>& segment, const Point<2>& point) {
  const auto& [from, to] = segment;
  const bool rises = to[1] > point[1];
  if (rises == (from[1] > point[1])) return 0;
  if (passage(rises ? from : to, rises ? to : from, 1, point[1])[0] <= point[0]) return 0;
  return rises ? 1 : -1;
}

inline int exits(const Facet<3>& triangle, const Point<3>& point) {
  const std::optional<Facet<2>> segment = cut(triangle, 2, point[2]);
  return segment ? exits(*segment, Point<2>{point[0], point[1]}) : 0;
}

/// The sign comes from counting crossings, which slivers, sharp corners and overlaps cannot upset as they do normals.
template <int Dim>
class Facets {
 public:
  explicit Facets(std::vector<Facet<Dim>> facets) : facets_{std::move(facets)}, tree_{boxes_of(facets_)} {}

  [[nodiscard]] double distance(const Point<Dim>& point) const {
    const auto squared = [&](int i) { return squared_distance(facets_[i], point); };
    const double size = std::sqrt(tree_.least(point, squared));
    return contains(point) ? -size : size;
  }

  [[nodiscard]] const Box<Dim>& bounds() const { return tree_.bounds(); }

 private:
  static std::vector<Box<Dim>> boxes_of(const std::vector<Facet<Dim>>& facets) {
    std::vector<Box<Dim>> boxes;
    for (const Facet<Dim>& facet : facets) boxes.push_back(box_around<Dim>(facet));
    return boxes;
  }

  [[nodiscard]] bool contains(const Point<Dim>& point) const {
    Box<Dim> ray{point, point};
    if (!touch(ray, bounds())) return false;
    ray.high[0] = bounds().high[0];
    int winding = 0;
    tree_.for_each_near(ray, 0, [&](int i) { winding += exits(facets_[i], point); });
    return winding > 0;
  }

  std::vector<Facet<Dim>> facets_;
  BoxTree<Dim> tree_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
