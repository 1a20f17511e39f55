// Points within the long facets of a body, so that no corner of a wall passes between its vertices.
#pragma once

#include <seiche/geometry/surface/body_surface.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// An even lattice on each facet, at most `spacing` apart, without the corners. They come in the order of the facets.
template <int Dim>
[[gnu::cold]] std::vector<SurfacePoint<Dim>> points_within_facets(const BodySurface<Dim>& surface, double spacing) {
  constexpr double most_parts = Dim == 3 ? 32 : 256;
  std::vector<SurfacePoint<Dim>> points;
  for (int facet = 0; facet < std::ssize(surface.facets); ++facet) {
    const Facet<Dim> corners = surface.corners(facet);
    double longest = 0;
    for (int k = 0; k < Dim; ++k) longest = std::max(longest, (corners[k] - corners[(k + 1) % Dim]).norm());
    const auto parts = static_cast<int>(std::min(std::ceil(longest / spacing - 1e-6), most_parts));
    for (int first = 0; first < parts; ++first) {
      for (int second = 0; second <= (Dim == 3 ? parts - first : 0); ++second) {
        const auto shares = Point<Dim>::from([&](int k) {
          return 1.0 * (k == Dim - 1 ? parts - first - second : k == 0 ? first : second) / parts;
        });
        if (shares.maxCoeff() < 1) points.push_back({facet, shares});
      }
    }
  }
  return points;
}

}  // namespace seiche::inline SEICHE_ABI::detail
