// Particles to grid, as both solvers do it.
#pragma once

#include <seiche/quadrature/concept.hpp>
#include <seiche/transfer/concept.hpp>

#include <tuple>

namespace seiche::inline SEICHE_ABI::detail {

/// `forces(p)` gives the impulse on a batch, and the tensor whose product with grad N is that of its stress. With a
/// `before`, that gets the momentum, and `after` the impulses alone. Without one, which needs a least-squares rule, one
/// scatter gives `after` their sum.
template <int Dim, Precision Real, ShapeFunction Shape, Quadrature Rule, class Transfer, class Forces, class... Before>
void scatter_momentum(Flow<Dim, Real>& flow, const Shape& shape, const Rule& quadrature, const Transfer& transfer,
                      const Forces& forces, MomentumField<Dim, Real>& after, Before&... before) {
  const auto amounts = [&](const ParticleBatch<Dim, Real>& p) {
    const auto [impulse, push] = forces(p);
    const auto [momentum, slope] = transfer.momentum(p);
    return std::tuple{momentum, slope, impulse, push};
  };
  quadrature.integrate(
      flow, shape, into(before..., after), amounts,
      [&](const auto& point, const auto& momentum, const auto& slope, const auto& impulse, const auto& push) {
        const auto at = point.stencil(shape);
        if constexpr (sizeof...(Before) == 0) {
          transfer.scatter_least_squares(at, after, momentum + join(impulse, Batch<Real>(0)), slope, push);
        } else {
          transfer.scatter_momentum(at, before..., momentum, slope);
          at.scatter_gradient(after, join(impulse, Batch<Real>(0)), push);
        }
      });
}

}  // namespace seiche::inline SEICHE_ABI::detail
