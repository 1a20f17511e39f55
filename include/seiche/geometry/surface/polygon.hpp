// Cuts a polygon, convex or not, into triangles.
#pragma once

#include <seiche/geometry/surface/triangles.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Adds faces for the polygon through the vertices in `ring`, by clipping ears. The faces always have the polygon's
/// outline, since what has no ear, being flat or crossing itself, becomes a fan.
inline void add_polygon(Triangles& surface, std::vector<int> ring) {
  Point<3> normal;
  for (std::size_t i = 2; i < ring.size(); ++i)
    normal = normal + area_normal(surface.corners({ring[0], ring[i - 1], ring[i]}));
  const auto turn = [&](int a, int b, int c) { return area_normal(surface.corners({a, b, c})).dot(normal); };
  const auto same = [&](int a, int b) { return (surface.vertices[a] - surface.vertices[b]).norm() == 0; };
  const auto is_ear = [&](int a, int b, int c) {
    return turn(a, b, c) > 0 && std::ranges::none_of(ring, [&](int other) {
             return turn(c, a, other) >= 0 && turn(a, b, other) >= 0 && turn(b, c, other) >= 0 && !same(other, a) &&
                    !same(other, b) && !same(other, c);
           });
  };
  for (std::size_t at = 1, misses = 0; ring.size() > 3 && misses < ring.size(); at = (at + 1) % ring.size()) {
    const int before = ring[(at + ring.size() - 1) % ring.size()];
    const int after = ring[(at + 1) % ring.size()];
    if (is_ear(before, ring[at], after)) {
      surface.faces.push_back({before, ring[at], after});
      ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(at));
      misses = 0;
    } else {
      ++misses;
    }
  }
  for (std::size_t i = 2; i < ring.size(); ++i) surface.faces.push_back({ring[0], ring[i - 1], ring[i]});
}

}  // namespace seiche::inline SEICHE_ABI::detail
