// The slope limiters of the v-p smoother.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/shape/linear.hpp>

#include <algorithm>
#include <concepts>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// At each node: the slope of a plane for each cell along each axis, then its value at the node.
template <int Dim, Precision Real>
using PlaneField = Field<Dim, Real, Dim + 1>;

/// At each node: the centroid that its plane was fitted about, in cells from the node.
template <int Dim, Precision Real>
using CentroidField = Field<Dim, Real, Dim>;

/// `limit(flow, shape, column, centroids, planes)` turns each plane about its centroid.
template <class T>
concept SlopeLimiter = requires(Flow<2, double>& flow, Column<double> column, const CentroidField<2, double>& centroids,
                                PlaneField<2, double>& planes) {
  { T::name } -> std::convertible_to<std::string_view>;
  T::limit(flow, shape::Linear{}, column, centroids, planes);
};

namespace limiter {

struct None {
  static constexpr std::string_view name = "v-p";

  template <int Dim, Precision Real, ShapeFunction Shape>
  static void limit(Flow<Dim, Real>& /*flow*/, const Shape& /*shape*/, Column<double> /*column*/,
                    const CentroidField<Dim, Real>& /*centroids*/, PlaneField<Dim, Real>& /*planes*/) {}
};

/// Keeps each plane, at the node's particles, between the least and the greatest of their values
/// (Chen 2018, Eqs. 31 to 35).
struct Barth {
  static constexpr std::string_view name = "v-p-barth";

  template <int Dim, Precision Real, ShapeFunction Shape>
  static void limit(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column,
                    const CentroidField<Dim, Real>& centroids, PlaneField<Dim, Real>& planes) {
    // The greatest of q, -q, s and -s, where s is the plane's rise from the node to the particle.
    auto extremes = make_field<4, lattice::Node, reduction::Max>(flow, Parity::none());
    sweep(flow, into(extremes), [&](const ParticleBatch<Dim, Real>& p) {
      p.stencil(shape).scatter_plane_extremes(extremes, p[column], planes);
    });

    for_each_node(into(planes), [&](const Node<Dim>& node) {
      const auto most = extremes[node];
      if (most[0] < -most[1]) return;
      auto slope = planes[node].template head<Dim>();
      const Real to_centroid = slope.dot(centroids[node]);
      const Real mean = planes[node][Dim] + to_centroid;
      const auto allowed = [](Real room, Real wanted) {
        return wanted > std::max<Real>(room, 0) ? std::max<Real>(room, 0) / wanted : 1;
      };
      const Real phi =
          std::min(allowed(most[0] - mean, most[2] - to_centroid), allowed(most[1] + mean, most[3] + to_centroid));
      slope *= phi;
      planes[node][Dim] = mean - phi * to_centroid;
    });
  }
};

}  // namespace limiter
}  // namespace seiche::inline SEICHE_ABI
