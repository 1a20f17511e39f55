// The v-p smoother: a plane is fitted at each node, and the particles interpolate the planes (Chen 2018, section 3).
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/numerics/plane_fit.hpp>
#include <seiche/smoother/limiter.hpp>

#include <algorithm>
#include <limits>
#include <string_view>

namespace seiche::inline SEICHE_ABI::smoother {

template <SlopeLimiter Limiter = limiter::Barth>
class VelocityPressure {
 public:
  static constexpr std::string_view name = Limiter::name;
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column) const {
    if constexpr (requires { typename Shape::Underlying; }) {
      smooth(flow, typename Shape::Underlying{}, column);
    } else {
      // Ghost nodes keep their own fits: a mirror would bend a pressure that rises towards the wall.
      auto planes = make_field<Dim + 1>(flow, Parity::none());
      auto centroids = make_field<Dim>(flow, Parity::none());
      fit(flow, shape, column, centroids, planes);
      Limiter::limit(flow, shape, column, centroids, planes);

      const Point<Dim> cells_per_metre = Point<Dim>::Constant(1).cwiseQuotient(flow.grid().spacing());
      sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {  // Eq. 29.
        const auto [value, moment] = p.stencil(shape).gather_moment(planes);
        p[column] = value[Dim];
        for (int axis = 0; axis < Dim; ++axis) p[column] -= moment(axis, axis) * cells_per_metre[axis];
      });
    }
  }

 private:
  /// Eqs. 27 and 28, with weights N V.
  template <int Dim, Precision Real, ShapeFunction Shape>
  static void fit(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column, CentroidField<Dim, Real>& centroids,
                  PlaneField<Dim, Real>& planes) {
    auto sums = make_field<detail::plane_moments<Dim>>(flow, Parity::none());
    const auto per_cell = static_cast<Real>(1 / flow.grid().cell_volume());
    sweep(flow, into(sums), [&](const ParticleBatch<Dim, Real>& p) {
      const Batch<Real> volume = p.volume() * per_cell;
      Vector<Batch<Real>, detail::plane_moments<Dim>> values;
      for (int k = 0; k < values.size(); ++k) values[k] = k < detail::spread_moments<Dim> ? volume : volume * p[column];
      p.stencil(shape).template scatter_offset_powers<detail::plane_powers<Dim>>(sums, values);
    });

    constexpr double epsilon = std::numeric_limits<Real>::epsilon();
    constexpr double regularisation = std::max(detail::plane_regularisation, 64 * epsilon);
    for_each_node(into(centroids, planes), [&](const seiche::Node<Dim>& node) {
      if (sums[node][0] < std::numeric_limits<Real>::min() / epsilon) return;  // Dry, or its moments underflowed.
      const auto plane = detail::fit_plane<Dim>(sums[node], regularisation);
      for (int axis = 0; axis < Dim; ++axis) {
        centroids[node][axis] = static_cast<Real>(plane.centroid[axis]);
        planes[node][axis] = static_cast<Real>(plane.slope[axis]);
      }
      planes[node][Dim] = static_cast<Real>(plane.at({}));
    });
  }
};

}  // namespace seiche::inline SEICHE_ABI::smoother
