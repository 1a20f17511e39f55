// Surfaces without thickness, which may be open: how their facets join, and how they are made.
#pragma once

#include <seiche/geometry/surface/body_surface.hpp>
#include <seiche/geometry/surface/closed_surface.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Facets that hang together by edges (2D: ends) which only two of them share.
struct SheetPiece {
  std::vector<int> facets{};
  std::optional<int> rim{};  ///< A vertex at which it ends or forks; none if it is closed.
};

/// Turns the facets of each piece the way of its first.
template <int Dim>
[[gnu::cold]] std::vector<SheetPiece> orient(std::vector<std::array<int, Dim>>& facets) {
  const auto edge = [&](int facet, int side) -> std::pair<int, int> {
    return {facets[facet][side], Dim == 3 ? facets[facet][(side + 1) % Dim] : facets[facet][side]};
  };
  const auto key = [&](int facet, int side) {
    const auto [from, to] = edge(facet, side);
    return std::pair{std::min(from, to), std::max(from, to)};
  };
  std::map<std::pair<int, int>, std::vector<int>> users;
  for (int k = 0; k < Dim * std::ssize(facets); ++k) users[key(k / Dim, k % Dim)].push_back(k / Dim);
  std::vector<bool> taken(facets.size());
  std::vector<SheetPiece> pieces;
  for (int first = 0; first < std::ssize(facets); ++first) {
    if (taken[first]) continue;
    taken[first] = true;
    SheetPiece& piece = pieces.emplace_back(SheetPiece{{first}});
    for (std::size_t next = 0; next < Dim * piece.facets.size(); ++next) {
      const int facet = piece.facets[next / Dim];
      const auto side = static_cast<int>(next % Dim);
      const std::vector<int>& both = users[key(facet, side)];
      if (both.size() != 2) piece.rim = facets[facet][side];
      const int other = both.size() == 2 ? both[0] ^ both[1] ^ facet : facet;
      if (taken[other]) continue;
      bool same_way = edge(other, side) == edge(facet, side);
      for (int k = 0; Dim == 3 && k < Dim; ++k) same_way = same_way || edge(other, k) == edge(facet, side);
      if (same_way) std::swap(facets[other][0], facets[other][Dim - 1]);
      taken[other] = true;
      piece.facets.push_back(other);
    }
  }
  return pieces;
}

}  // namespace detail

/// A sheet of these triangles, which may be open and face either way. It closes cracks up to `tolerance` times the
/// diagonal of their bounds, and keeps one of two faces that lie back to back.
SEICHE_LAZY BodySurface<3> sheet_of(Triangles triangles, double tolerance = ClosedSurface::default_tolerance) {
  detail::require_within("the tolerance of a surface", tolerance, 1e-9, 0.01);
  detail::require_within("the number of a sheet's triangles", triangles.faces.size(), 1, ClosedSurface::max_triangles);
  triangles.check();
  detail::drop_unused_vertices(triangles);
  const auto [low, high] = detail::box_around<3>(triangles.vertices);
  const double size = (high - low).norm();
  detail::require_within("the size of the surface", size, 1e-30, 1e30);
  detail::merge_vertices(triangles, tolerance * size);
  std::set<std::array<int, 3>> seen;
  std::erase_if(triangles.faces, [&](std::array<int, 3> face) {
    std::ranges::sort(face);
    return !seen.insert(face).second;
  });
  detail::weld(triangles, tolerance * size);
  if (triangles.faces.empty())
    detail::fail("no face of the sheet has an area, within ", tolerance * size, " m; save it again");
  detail::orient<3>(triangles.faces);
  return {triangles.vertices, triangles.faces, std::vector<Point<3>>(triangles.vertices.size()),
          std::vector(triangles.faces.size(), true)};
}

/// A sheet through these corners.
SEICHE_LAZY BodySurface<2> polyline(std::vector<Point<2>> corners) {
  if (corners.size() < 2) detail::fail("a polyline has ", corners.size(), " corners; give it 2 or more");
  BodySurface<2> line{std::move(corners)};
  for (int k = 1; k < std::ssize(line.vertices); ++k) line.facets.push_back({k - 1, k});
  line.velocities.resize(line.vertices.size());
  line.sheet.assign(line.facets.size(), true);
  return line;
}

}  // namespace seiche::inline SEICHE_ABI
