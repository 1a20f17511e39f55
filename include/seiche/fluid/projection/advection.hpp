// Moves particles with the grid's velocity.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>

#include <array>
#include <cstdint>

namespace seiche::inline SEICHE_ABI {

namespace fluid {

enum class Advection : std::uint8_t {
  midpoint,  ///< Second order, with one further gather.
  rk3,       ///< The third-order TVD Runge-Kutta rule (Li 2022, Eq. 48), with two.
  straight,  ///< That of a leapfrog. The projection then bends the flow, so this is of second order in time too.
};

}  // namespace fluid

namespace detail {

/// tr(G^2) - tr(G)^2 for the gradient G of the velocity in a cell, or zero unless all its nodes have a velocity.
template <int Dim, Precision Real>
double convergence_of_paths(const Field<Dim, Real, Dim + 1>& velocity, const Node<Dim, 1>& cell,
                            const Point<Dim>& spacing) {
  std::array<Point<Dim>, Dim> slopes{};
  for (int number = 0; number < (1 << Dim); ++number) {
    const Index<Dim> corner = unflatten<Dim>(number, 2);
    const auto node = velocity[cell.neighbour(corner)];
    if (node[Dim] == 0) return 0;
    for (int entry = 0; entry < Dim * Dim; ++entry)
      slopes[entry / Dim][entry % Dim] += corner[entry % Dim] == 1 ? node[entry / Dim] : -node[entry / Dim];
  }
  double sum = 0;
  for (int i = 0; i < Dim; ++i) {
    for (int j = 0; j < i; ++j)
      sum += (slopes[i][j] * slopes[j][i] - slopes[i][i] * slopes[j][j]) / (spacing[i] * spacing[j]);
  }
  return 2 * sum / (1 << (2 * Dim - 2));
}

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
  if (rule == fluid::Advection::straight) return first * T(dt);
  if (rule == fluid::Advection::midpoint) return ahead(first, 0.5) * T(dt);
  const Velocity both = first + ahead(first, 1);
  return (both + ahead(both, 0.25) * T(4)) * T(dt / 6);
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
