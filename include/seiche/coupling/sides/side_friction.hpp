// The law of the wall at the no-slip sides of the domain.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/step/boundary_layer.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// Slows the nodes on those sides over a `duration`, before the mirror, and seeds the `layer` with them.
template <int Dim, Precision Real>
[[gnu::noinline]] void drag_at_sides(MomentumField<Dim, Real>& momentum, BoundaryLayer<Dim, Real>& layer,
                                     double duration) {
  const Grid<Dim>& grid = momentum.grid();
  fill_nodes(momentum, [&](const Node<Dim>& node) {
    const Real mass = momentum[node][Dim];
    for (int face = 0; face < 2 * Dim && mass > 0; ++face) {
      const int axis = face / 2;
      const Side<Dim>& side = grid.domain().side(axis, static_cast<End>(face % 2));
      if (side.boundary != Boundary::no_slip || node.index()[axis] != face % 2 * grid.cells()[axis]) continue;
      auto slip =
          Point<Dim>::from([&](int along) { return momentum[node][along] / double{mass} - side.velocity[along]; });
      slip[axis] = 0;
      const double speed = slip.norm();
      const double friction = friction_velocity(speed, grid.spacing()[axis], side.roughness, layer.viscosity);
      // Full water gives the node half a cell, in a corner less. The drag goes with the wet area, not with that mass.
      const double lost = friction * friction * duration / grid.spacing()[axis] /
                          std::clamp(mass / (layer.density * grid.cell_volume()), 0.25, 1.0);
      for (int along = 0; along < Dim && speed > 0; ++along)
        momentum[node][along] -= static_cast<Real>(mass * slip[along] * lost / (speed + lost));
      layer.seeds[node] += join(Real{0}, static_cast<Real>(friction), Real{1});
    }
  });
}

}  // namespace seiche::inline SEICHE_ABI::detail
