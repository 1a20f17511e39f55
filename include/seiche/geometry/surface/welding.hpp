// Joins loose triangles into a surface in which neighbours share their vertices and edges.
#pragma once

#include <seiche/geometry/surface/facets.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// One face's use of an edge, or of a set of three vertices.
struct FaceUse {
  std::array<int, 3> vertices;  ///< Ascending. An edge has 0 for the third.
  int face;
  int direction;  ///< 1 if the face runs through the vertices in this order, or else -1.

  bool operator<(const FaceUse& other) const {
    return vertices != other.vertices ? vertices < other.vertices : face < other.face;
  }
};

/// Visits together the uses of the same vertices, in the order of their faces.
template <class Visit>
void for_each_group(std::vector<FaceUse> uses, const Visit& visit) {
  std::sort(uses.begin(), uses.end());
  for (std::size_t first = 0, last = 0; first < uses.size(); first = last) {
    while (last < uses.size() && uses[last].vertices == uses[first].vertices) ++last;
    visit(std::span<const FaceUse>{uses}.subspan(first, last - first));
  }
}

inline std::vector<FaceUse> edge_uses(const Triangles& surface) {
  std::vector<FaceUse> uses;
  uses.reserve(3 * surface.faces.size());
  for (int face = 0; face < std::ssize(surface.faces); ++face) {
    for (int side = 0; side < 3; ++side) {
      const int from = surface.faces[face][side];
      const int to = surface.faces[face][(side + 1) % 3];
      uses.push_back({{std::min(from, to), std::max(from, to), 0}, face, from < to ? 1 : -1});
    }
  }
  return uses;
}

inline void drop_unused_vertices(Triangles& surface) {
  std::vector<int> renamed(surface.vertices.size(), -1);
  std::vector<Point<3>> used;
  for (std::array<int, 3>& face : surface.faces) {
    for (int& vertex : face) {
      if (renamed[vertex] < 0) {
        renamed[vertex] = static_cast<int>(used.size());
        used.push_back(surface.vertices[vertex]);
      }
      vertex = renamed[vertex];
    }
  }
  surface.vertices = std::move(used);
}

/// Sweeps along a direction to which no drawing is square, so that few vertices are level with each other.
SEICHE_LAZY void merge_vertices(Triangles& surface, double gap) {
  const std::vector<Point<3>>& vertices = surface.vertices;
  const Point<3> direction{0.4364, 0.5477, 0.7138};  // Just under 1 long.
  std::vector<std::pair<double, int>> levels;
  for (int i = 0; i < std::ssize(vertices); ++i) levels.emplace_back(direction.dot(vertices[i] - vertices[0]), i);
  std::sort(levels.begin(), levels.end());
  std::vector<int> merged(vertices.size(), -1);
  for (auto kept = levels.begin(); kept != levels.end(); ++kept) {
    if (merged[kept->second] >= 0) continue;
    for (auto other = kept; other != levels.end() && other->first - kept->first <= gap; ++other) {
      if (merged[other->second] < 0 && (vertices[other->second] - vertices[kept->second]).norm() <= gap)
        merged[other->second] = kept->second;
    }
  }
  for (std::array<int, 3>& face : surface.faces) {
    for (int& vertex : face) vertex = merged[vertex];
  }
}

/// Drops faces without area, and repeats. Two faces back to back, as between solids that touch, cancel.
SEICHE_LAZY void drop_idle_faces(Triangles& surface) {
  constexpr double flat = 1e-9;  // The angle below which rounding would spoil a normal.
  std::vector<FaceUse> uses;
  for (int face = 0; face < std::ssize(surface.faces); ++face) {
    std::array<int, 3> order = surface.faces[face];
    const auto [a, b, c] = surface.corners(order);
    if (area_normal({a, b, c}).norm() <= flat * (b - a).norm() * (c - a).norm()) continue;
    std::rotate(order.begin(), std::min_element(order.begin(), order.end()), order.end());
    uses.push_back(
        {{order[0], std::min(order[1], order[2]), std::max(order[1], order[2])}, face, order[1] < order[2] ? 1 : -1});
  }
  std::vector<bool> kept(surface.faces.size());
  for_each_group(std::move(uses), [&](std::span<const FaceUse> twins) {
    int net = 0;
    for (const FaceUse& twin : twins) net += twin.direction;
    kept[twins[0].face] = net != 0;
  });
  std::vector<std::array<int, 3>> faces;
  for (std::size_t face = 0; face < kept.size(); ++face) {
    if (kept[face]) faces.push_back(surface.faces[face]);
  }
  surface.faces = std::move(faces);
}

/// Splits faces at the ends of other open edges that lie on an open edge of theirs, along one edge of each face at
/// most. Returns whether it split any.
SEICHE_LAZY bool split_at_junctions(Triangles& surface, double gap) {
  const std::vector<Point<3>>& vertices = surface.vertices;
  std::vector<FaceUse> open;
  std::vector<bool> on_rim(vertices.size());
  for_each_group(edge_uses(surface), [&](std::span<const FaceUse> uses) {
    if (uses.size() > 1) return;
    open.push_back(uses[0]);
    on_rim[uses[0].vertices[0]] = on_rim[uses[0].vertices[1]] = true;
  });
  if (open.empty()) return false;
  std::vector<Box<3>> places;
  for (const Point<3>& vertex : vertices) places.push_back({vertex, vertex});
  const BoxTree<3> tree{places};

  std::vector<bool> split(surface.faces.size());
  for (const FaceUse& use : open) {
    if (split[use.face]) continue;
    const int from = use.vertices[use.direction > 0 ? 0 : 1];
    const int to = use.vertices[use.direction > 0 ? 1 : 0];
    const Point<3> edge = vertices[to] - vertices[from];
    std::vector<std::pair<double, int>> stops;
    tree.for_each_near(enclosing(places[from], places[to]), gap, [&](int i) {
      const double along = edge.dot(vertices[i] - vertices[from]);
      if (on_rim[i] && i != to && along > 0 && along < edge.dot(edge) &&
          squared_distance_to_segment(vertices[from], vertices[to], vertices[i]) <= gap * gap)
        stops.emplace_back(along, i);
    });
    if (stops.empty()) continue;
    std::sort(stops.begin(), stops.end());
    const auto [a, b, c] = surface.faces[use.face];
    const int apex = a ^ b ^ c ^ from ^ to;
    int last = from;
    for (const auto& stop : stops) surface.faces.push_back({std::exchange(last, stop.second), stop.second, apex});
    surface.faces[use.face] = {last, to, apex};
    split[use.face] = true;
  }
  return surface.faces.size() > split.size();
}

/// Closes all cracks up to `gap` wide.
SEICHE_LAZY void weld(Triangles& surface, double gap) {
  merge_vertices(surface, gap);
  drop_idle_faces(surface);
  drop_unused_vertices(surface);
  for (int side = 0; side < 3 && split_at_junctions(surface, gap); ++side) drop_idle_faces(surface);
  drop_unused_vertices(surface);
}

}  // namespace seiche::inline SEICHE_ABI::detail
