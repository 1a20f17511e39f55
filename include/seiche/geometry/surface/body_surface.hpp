// The surface of a body, as flat facets: segments in 2D, triangles in 3D.
#pragma once

#include <seiche/geometry/region/region.hpp>
#include <seiche/geometry/surface/facets.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A segment has the body on its left; a triangle runs anticlockwise, seen from outside. The facets that are no sheets
/// must close. A vertex of no facet meets walls and other bodies, and not the water.
template <int Dim>
struct BodySurface {
  std::vector<Point<Dim>> vertices{};
  std::vector<std::array<int, Dim>> facets{};  ///< Indices into `vertices`, from 0.
  std::vector<Point<Dim>> velocities{};        ///< Of the vertices.
  /// For each facet, whether it is a sheet, which water may wet on both sides. If it is empty, none is.
  std::vector<bool> sheet{};

  [[nodiscard]] bool is_sheet(std::size_t facet) const { return !sheet.empty() && sheet[facet]; }
  [[nodiscard]] bool has_sheets() const { return std::find(sheet.begin(), sheet.end(), true) != sheet.end(); }

  [[nodiscard]] std::array<Point<Dim>, Dim> corners(std::size_t facet) const {
    std::array<Point<Dim>, Dim> found;
    for (int k = 0; k < Dim; ++k) found[k] = vertices[facets[facet][k]];
    return found;
  }

  [[nodiscard]] Box<Dim> bounds() const { return detail::box_around<Dim>(vertices); }
};

/// The outline through these corners, which may run either way round, at rest.
SEICHE_LAZY BodySurface<2> polygon(std::vector<Point<2>> corners) {
  const int count = static_cast<int>(corners.size());
  double area = 0;
  BodySurface<2> outline;
  for (int k = 0; k < count; ++k) {
    const Point<2> from = corners[k] - corners[0];
    const Point<2> to = corners[(k + 1) % count] - corners[0];
    area += from[0] * to[1] - from[1] * to[0];
    outline.facets.push_back({k, (k + 1) % count});
  }
  if (area < 0) std::ranges::reverse(corners);
  outline.velocities.resize(corners.size());
  outline.vertices = std::move(corners);
  return outline;
}

namespace detail {

/// As long as the facet's area, and out of the body.
template <int Dim>
Point<Dim> area_of(const std::array<Point<Dim>, std::size_t{Dim}>& corners) {
  if constexpr (Dim == 3) return area_normal(corners) / 2;
  if constexpr (Dim == 2) return {corners[1][1] - corners[0][1], corners[0][0] - corners[1][0]};
  return {};
}

/// Appends the facets of a cell's face across `axis`, which look up that axis or down it. `vertex_at(corner)` numbers
/// each of its corners, whose coordinates are 0 or 1.
template <int Dim, class VertexAt>
void add_facets_across(int axis, bool up, const VertexAt& vertex_at, std::vector<std::array<int, Dim>>& facets) {
  std::array<int, 4> ring{};
  for (int k = 0; k < 2 * (Dim - 1); ++k) {
    Index<Dim> corner = 0;
    corner[(axis + 1) % Dim] += (k ^ (k >> 1)) & 1;
    corner[(axis + 2) % Dim] += k >> 1;
    ring[k] = vertex_at(corner);
  }
  if constexpr (Dim == 2) {
    facets.push_back(up == (axis == 0) ? std::array{ring[0], ring[1]} : std::array{ring[1], ring[0]});
  } else {
    if (!up) std::swap(ring[1], ring[3]);
    facets.insert(facets.end(), {{ring[0], ring[1], ring[2]}, {ring[0], ring[2], ring[3]}});
  }
}

/// The shares of a facet's corners in the foot of `point` on its plane; all lie from 0 to 1 if that is on the facet.
template <int Dim>
Point<Dim> shares_of_foot(const Facet<Dim>& corners, const Point<Dim>& point) {
  const Point<Dim> area = area_of<Dim>(corners);
  return Point<Dim>::from([&](int k) {
    Facet<Dim> part = corners;
    part[k] = point;
    return area_of<Dim>(part).dot(area) / area.dot(area);
  });
}

/// A point that stays on a surface as that moves.
template <int Dim>
struct SurfacePoint {
  int facet = 0;
  Point<Dim> shares{};  ///< Of the facet's corners.

  /// Interpolates what each vertex has.
  [[nodiscard]] Point<Dim> of(const BodySurface<Dim>& surface, const std::vector<Point<Dim>>& values) const {
    Point<Dim> sum;
    for (int k = 0; k < Dim; ++k) sum = sum + values[surface.facets[facet][k]] * shares[k];
    return sum;
  }

  /// Shares a force among the vertices.
  void add(const BodySurface<Dim>& surface, std::vector<Point<Dim>>& values, const Point<Dim>& amount) const {
    for (int k = 0; k < Dim; ++k) {
      Point<Dim>& value = values[surface.facets[facet][k]];
      value = value + amount * shares[k];
    }
  }
};

/// The point of a facet that is nearest to `point`.
template <int Dim>
SurfacePoint<Dim> nearest_on(const BodySurface<Dim>& surface, int facet, const Point<Dim>& point) {
  const Facet<Dim> corners = surface.corners(facet);
  SurfacePoint<Dim> found{facet, shares_of_foot<Dim>(corners, point)};
  if (found.shares.minCoeff() >= 0) return found;
  double least = std::numeric_limits<double>::infinity();
  for (int from = 0; from < (Dim == 3 ? 3 : Dim - 1); ++from) {
    const int to = (from + 1) % Dim;
    const Point<Dim> edge = corners[to] - corners[from];
    const double along = edge.norm() > 0 ? std::clamp((point - corners[from]).dot(edge) / edge.dot(edge), 0.0, 1.0) : 0;
    if (const double gap = (corners[from] + edge * along - point).norm(); gap < least) {
      least = gap;
      found.shares = Point<Dim>::Unit(from) * (1 - along) + Point<Dim>::Unit(to) * along;
    }
  }
  return found;
}

/// Whether a closed surface is a plate or a shell: on average under `thickness`, and several times as wide.
template <int Dim>
bool is_slender(const BodySurface<Dim>& surface, double thickness) {
  double half_area = 0;
  double volume = 0;
  for (int facet = 0; facet < std::ssize(surface.facets); ++facet) {
    const Point<Dim> area = area_of<Dim>(surface.corners(facet));
    half_area += area.norm() / 2;
    volume += area.dot(surface.corners(facet)[0] - surface.vertices[0]) / Dim;
  }
  const double width = half_area / (Dim == 3 ? (surface.bounds().high - surface.bounds().low).norm() : 1);
  return !surface.has_sheets() && half_area > 0 && volume / half_area < std::min(thickness, width / 8);
}

/// Calls `visit(facet, its middle, its area)` for up to a thousand facets that have an area and are no sheets.
template <int Dim, class Visit>
void for_each_sample(const BodySurface<Dim>& surface, const Visit& visit) {
  for (int facet = 0; facet < std::ssize(surface.facets); facet += 1 + static_cast<int>(surface.facets.size() / 1000)) {
    const Point<Dim> area = area_of<Dim>(surface.corners(facet));
    if (area.norm() > 0 && !surface.is_sheet(facet))
      visit(facet, SurfacePoint<Dim>{facet, Point<Dim>::Constant(1.0 / Dim)}.of(surface, surface.vertices), area);
  }
}

/// What the surface encloses now. Far away, the distance is that of its bounds.
template <int Dim>
[[gnu::cold]] Region<Dim> region_of(const BodySurface<Dim>& surface, double reach) {
  if constexpr (Dim == 1) {
    return surface.bounds();
  } else {
    std::vector<Facet<Dim>> all;
    for (std::size_t facet = 0; facet < surface.facets.size(); ++facet) {
      if (!surface.is_sheet(facet)) all.push_back(surface.corners(facet));
    }
    if (all.empty())
      return {[](const Point<Dim>&) { return std::numeric_limits<double>::infinity(); }, {}, Trust::exact};
    const auto distance = [reach, facets = std::make_shared<const Facets<Dim>>(std::move(all))](const Point<Dim>& at) {
      const double rough = facets->bounds().distance(at);
      return rough > reach ? rough : facets->distance(at);
    };
    return {distance, surface.bounds(), Trust::exact};
  }
}

/// A few facets may fold over at a sharp edge.
template <int Dim>
[[gnu::cold]] void refuse_crossings(const BodySurface<Dim>& surface, std::string_view body) {
  const Region<Dim> region = region_of(surface, 0);
  const double hair = 1e-6 * (region.bounds().high - region.bounds().low).norm();
  double whole = 0;
  double buried = 0;
  Point<Dim> place;
  for_each_sample(surface, [&](int, const Point<Dim>& middle, const Point<Dim>& area) {
    whole += area.norm();
    const Point<Dim> out = area * (hair / area.norm());
    if (region.contains(middle - out) && !region.contains(middle + out)) return;
    buried += area.norm();
    place = middle;
  });
  if (buried > 0.02 * whole) {
    fail("the surface of body '", body, "' crosses or touches itself near ", place, ", on ",
         std::round(100 * buried / whole),
         " % of its area; unite its parts, in Gmsh with BooleanFragments or Coherence");
  }
}

/// Refuses a surface that is not closed, that is inside out, or that crosses itself.
template <int Dim>
[[gnu::cold]] void check_surface(const BodySurface<Dim>& surface, std::string_view body) {
  if (surface.velocities.size() != surface.vertices.size()) {
    fail("body '", body, "' has ", surface.vertices.size(), " vertices and ", surface.velocities.size(),
         " velocities; give each vertex one");
  }
  if (!surface.sheet.empty() && surface.sheet.size() != surface.facets.size()) {
    fail("body '", body, "' has ", surface.facets.size(), " facets, and says of ", surface.sheet.size(),
         " whether they are sheets; say it of each, or of none");
  }
  if (surface.vertices.empty()) {
    fail("body '", body, "' has no surface; give it a shape or solid elements, or give its thin elements a section");
  }
  Point<Dim> total;
  double size = 0;
  double volume = 0;
  for (std::size_t facet = 0; facet < surface.facets.size(); ++facet) {
    for (const int vertex : surface.facets[facet]) {
      if (vertex < 0 || std::cmp_greater_equal(vertex, surface.vertices.size()) ||
          !surface.vertices[vertex].allFinite() || !surface.velocities[vertex].allFinite()) {
        fail("facet ", facet, " of body '", body, "' names vertex ", vertex, " of ", surface.vertices.size(),
             "; count them from 0, and give each a finite place and velocity");
      }
    }
    if (surface.is_sheet(facet)) continue;
    const Point<Dim> area = area_of<Dim>(surface.corners(facet));
    total = total + area;
    size += area.norm();
    volume += area.dot(surface.corners(facet)[0] - surface.vertices[0]) / Dim;
  }
  if (total.norm() > 1e-7 * size)
    fail("the surface of body '", body, "' has a hole of area ", total.norm(),
         " or a facet that is turned; close it, or make it a sheet");
  if (size > 0 && !(volume > 0)) {
    fail("the surface of body '", body, "' encloses a volume of ", volume,
         "; give it facets that run anticlockwise, seen from outside");
  }
  refuse_crossings(surface, body);
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
