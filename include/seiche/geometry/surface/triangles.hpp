// A surface as plain data: vertices, and the triangles between them.
#pragma once

#include <seiche/numerics/point.hpp>

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

struct Triangles {
  std::vector<Point<3>> vertices{};
  std::vector<std::array<int, 3>> faces{};  ///< Indices into `vertices`, from 0.

  [[nodiscard]] std::array<Point<3>, 3> corners(const std::array<int, 3>& face) const {
    return {vertices[face[0]], vertices[face[1]], vertices[face[2]]};
  }

  void check() const {
    for (std::size_t face = 0; face < faces.size(); ++face) {
      for (const int vertex : faces[face]) {
        if (vertex < 0 || std::cmp_greater_equal(vertex, vertices.size())) {
          detail::fail("face ", face, " names vertex ", vertex, ", and there are ", vertices.size(),
                       " vertices; count them from 0");
        }
        if (!vertices[vertex].allFinite())
          detail::fail("face ", face, " has a corner at ", vertices[vertex], "; give it finite coordinates");
      }
    }
  }
};

namespace detail {

/// Twice as long as the triangle's area, and towards the side from which its corners run anticlockwise.
inline Point<3> area_normal(const std::array<Point<3>, 3>& corners) {
  const Point<3> u = corners[1] - corners[0];
  const Point<3> v = corners[2] - corners[0];
  return {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
