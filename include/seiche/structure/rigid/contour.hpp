// Makes the surface of a rigid body from a region or from triangles.
#pragma once

#include <seiche/geometry/region/measured.hpp>
#include <seiche/geometry/surface/body_surface.hpp>
#include <seiche/numerics/tensor.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <string_view>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Dual contouring (Ju, Losasso, Schaefer and Warren 2002): each cell of a lattice that the surface passes has one
/// vertex, where the planes at its edges meet. So flat faces, edges and corners come out exactly.
template <int Dim>
class Contour {
 public:
  Contour(const Region<Dim>& region, int parts)
      : step_{(region.bounds().high - region.bounds().low) / parts},
        origin_{region.bounds().low -
                step_.cwiseProduct(Point<Dim>::from([](int axis) { return 0.47 + 0.03 * axis; }))},
        region_{measured(region, step_.minCoeff())},
        signs_{region} {
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(parts), [&](const Index<Dim>& site) {
      for (int axis = 0; axis < Dim; ++axis) cross(site, axis, parts + 3);
    });
  }

  [[nodiscard]] BodySurface<Dim> surface() const {
    BodySurface<Dim> made;
    for (const Planes& planes : planes_) made.vertices.push_back(planes.meeting(step_));
    made.velocities.resize(made.vertices.size());
    const double least = 1e-12 * step_.prod() / step_.maxCoeff();
    for (const std::array<int, Dim>& facet : facets_) {
      made.facets.push_back(facet);
      if (area_of<Dim>(made.corners(made.facets.size() - 1)).norm() < least) made.facets.pop_back();
    }
    return made;
  }

 private:
  struct Planes {
    Tensor<Dim> normals;  ///< The sum of n n^T.
    Point<Dim> first;
    Point<Dim> heights;  ///< The sum of n n^T (x - first).
    Point<Dim> offsets;
    int count = 0;

    void add(const Point<Dim>& place, const Point<Dim>& normal) {
      if (count++ == 0) first = place;
      normals = normals + Tensor<Dim>::outer(normal, normal);
      heights = heights + normal * normal.dot(place - first);
      offsets = offsets + (place - first);
    }

    /// Along the ways that the planes leave open, it stays at the mean of their points.
    [[nodiscard]] Point<Dim> meeting(const Point<Dim>& step) const {
      const Tensor<Dim> eased = (normals + Tensor<Dim>::identity() * 0.1).inverse();
      const Point<Dim> mean = offsets / count;
      Point<Dim> found = mean;
      for (int round = 0; round < 20; ++round) found = found + eased * (heights - normals * found);
      return first + ((found - mean).cwiseQuotient(step).norm() < 3 ? found : mean);
    }
  };

  void cross(const Index<Dim>& site, int axis, int side) {
    Point<Dim> inner = origin_ + Point<Dim>(site).cwiseProduct(step_);
    Point<Dim> outer = origin_ + (Point<Dim>(site) + Point<Dim>::Unit(axis)).cwiseProduct(step_);
    const bool leaves = signs_.contains(inner);
    if (leaves == signs_.contains(outer)) return;
    if (!leaves) std::swap(inner, outer);
    for (int halving = 0; halving < 50; ++halving) {
      const Point<Dim> middle = (inner + outer) / 2;
      (signs_.contains(middle) ? inner : outer) = middle;
    }
    const auto distance = [&](const Point<Dim>& point) { return region_.distance(point); };
    const Point<Dim> normal = normal_of(distance, outer, 1e-3 * step_.minCoeff());
    const auto vertex_at = [&](Index<Dim> corner) {
      corner[axis] = 1;
      const auto [found, fresh] = numbers_.try_emplace(flatten(site + corner, side), static_cast<int>(planes_.size()));
      if (fresh) planes_.emplace_back();
      planes_[found->second].add(outer, normal);
      return found->second;
    };
    add_facets_across<Dim>(axis, leaves, vertex_at, facets_);
  }

  Point<Dim> step_;
  Point<Dim> origin_;
  Region<Dim> region_;
  Region<Dim> signs_;
  std::map<int, int> numbers_;
  std::vector<Planes> planes_;
  std::vector<std::array<int, Dim>> facets_;
};

/// Halves the longest edge of each facet until none is over `longest`.
template <int Dim>
void subdivide(BodySurface<Dim>& surface, double longest) {
  std::map<std::pair<int, int>, int> middles;
  for (std::size_t facet = 0; facet < surface.facets.size();) {
    const Facet<Dim> corners = surface.corners(facet);
    const auto length = [&](int k) { return (corners[(k + 1) % Dim] - corners[k]).norm(); };
    int from = 0;
    for (int k = 1; k < Dim; ++k) from = length(k) > length(from) ? k : from;
    if (length(from) <= longest) {
      ++facet;
      continue;
    }
    const int to = (from + 1) % Dim;
    std::array<int, Dim> half = surface.facets[facet];
    const auto [middle, fresh] =
        middles.try_emplace(std::minmax(half[from], half[to]), static_cast<int>(surface.vertices.size()));
    if (fresh) surface.vertices.push_back((corners[from] + corners[to]) / 2);
    surface.facets[facet][to] = half[from] = middle->second;
    surface.facets.push_back(half);
    if (!surface.sheet.empty()) surface.sheet.push_back(surface.is_sheet(facet));
  }
  surface.velocities.resize(surface.vertices.size());
}

/// Checks the surface of a rigid thing. Contact is between vertices and facets, so a large facet gets vertices within
/// it.
template <int Dim>
[[gnu::cold]] void ready_for_contact(BodySurface<Dim>& surface, std::string_view body) {
  surface.velocities.resize(surface.vertices.size());
  check_surface(surface, body);
  const auto [low, high] = surface.bounds();
  require_positive(text("the size of body '", body, "'"), (high - low).norm());
  if (surface.facets.size() < 2000) subdivide(surface, (high - low).norm() / 8);
}

}  // namespace detail

/// The surface of a region with finite bounds, from a lattice with so many `parts` along each of their axes. What is
/// thinner than a part may be lost.
template <SignedDistance Solid, int Dim = Solid::dimension>
  requires(Dim > 1)
BodySurface<Dim> surface_of(const Solid& solid, int parts = std::same_as<Solid, Box<Dim>> ? 2
                                                            : Dim == 2                    ? 64
                                                                                          : 24) {
  if constexpr (requires { solid.triangles(); }) {
    const Triangles& own = solid.triangles();
    return {own.vertices, own.faces, std::vector<Point<3>>(own.vertices.size())};
  } else {
    const Region<Dim>& region = solid;
    const auto [low, high] = region.bounds();
    detail::require_within("the parts of a surface", parts, 2, Dim == 2 ? 4096 : 256);
    if (!low.allFinite() || !high.allFinite() || !((high - low).minCoeff() > 0)) {
      detail::fail("the region of a body has bounds from ", low, " to ", high,
                   "; give it finite ones that have a volume, or intersect it with a box");
    }
    BodySurface<Dim> made = detail::Contour<Dim>{region, parts}.surface();
    if (made.facets.empty()) {
      detail::fail("no point of a lattice of ", parts, " parts from ", low, " to ", high,
                   " lies in the region of a body; give it tighter bounds, or call surface_of with more parts");
    }
    return made;
  }
}

}  // namespace seiche::inline SEICHE_ABI
