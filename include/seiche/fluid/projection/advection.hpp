// Moves particles along the streamlines of the grid's velocity.
#pragma once

#include <seiche/kernel/sweep.hpp>

#include <cstdint>

namespace seiche::inline SEICHE_ABI {

namespace fluid {

enum class Advection : std::uint8_t {
  midpoint,  ///< Second order, with one further gather.
  rk3,       ///< The third-order TVD Runge-Kutta rule (Li 2022, Eq. 48), with two.
};

}  // namespace fluid

namespace detail {

/// The displacement over `dt` of particles at which the grid has the velocity `first`. The field's last channel is 1
/// at the nodes that have a velocity, and the others do not count. It needs a sweep of reach 1.
template <int Dim, Precision Real, ShapeFunction Shape>
Vector<Batch<Real>, Dim> advect(const ParticleBatch<Dim, Real>& p, const Shape& shape,
                                const Field<Dim, Real, Dim + 1>& velocity, const Vector<Batch<Real>, Dim>& first,
                                fluid::Advection rule, double dt) {
  using T = Batch<Real>;
  using Velocity = Vector<T, Dim>;
  const auto ahead = [&](const Velocity& along, double share) __attribute__((noinline)) {
    const Vector<T, Dim + 1> sums = p.stencil_ahead(shape, along * T(share * dt)).gather(velocity);
    const T inverse = 1 / sums[Dim];
    Velocity found;
    for (int axis = 0; axis < Dim; ++axis) found[axis] = select(sums[Dim] > 1e-6, sums[axis] * inverse, first[axis]);
    return found;
  };
  if (rule == fluid::Advection::midpoint) return ahead(first, 0.5) * T(dt);
  const Velocity both = first + ahead(first, 1);
  return (both + ahead(both, 0.25) * T(4)) * T(dt / 6);
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
