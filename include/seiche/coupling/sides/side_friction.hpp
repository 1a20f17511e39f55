// The law of the wall at the no-slip sides of the domain.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/numerics/depth.hpp>
#include <seiche/step/boundary_layer.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

/// The share of a face that a node on a side has. It is less at the side's edges, and next to nothing beyond them.
template <int Dim>
double area_share(const Grid<Dim>& grid, const Index<Dim>& node, int axis) {
  double share = 1;
  for (int along = 0; along < Dim; ++along) {
    if (along != axis && !grid.domain().is_periodic(along))
      share *= fraction_at_depth(std::min(node[along], grid.cells()[along] - node[along]));
  }
  return std::max(share, 1e-3);
}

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
      // The drag goes with the wet area, and not with the node's mass, which is half a cell's in full water.
      const double share = mass / (layer.density * grid.cell_volume() * area_share(grid, node.index(), axis));
      const double lost = friction * friction * duration / grid.spacing()[axis] / std::clamp(share, 0.25, 1.0);
      for (int along = 0; along < Dim && speed > 0; ++along)
        momentum[node][along] -= static_cast<Real>(mass * slip[along] * lost / (speed + lost));
      layer.seeds[node] += join(Real{0}, static_cast<Real>(friction), Real{1});
    }
  });
}

}  // namespace seiche::inline SEICHE_ABI::detail
