// Particle shifting: moves particles from where they crowd to where they are sparse, which keeps the volume.
#pragma once

#include <seiche/boundary/walls.hpp>
#include <seiche/grid/loop.hpp>
#include <seiche/transfer/sweep.hpp>

#include <algorithm>
#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// A surface on a grid line is half full; rounding must not decide its side.
inline constexpr double surface_fraction = 0.501;

/// Redoes the excess where a wall or a body takes part of a node. It is relative to the free part, so that water which
/// has piled up on the wall is led away from it.
template <int Dim, Precision Real>
[[gnu::noinline]] void crowd_at_walls(Flow<Dim, Real>& flow, Walls<Dim>& walls, const Field<Dim, Real, 1>& filled,
                                      Field<Dim, Real, 1>& excess) {
  const WallShares<Dim>& shares = walls.measure_shares(store_of(flow).grid, false);
  std::optional<Field<Dim, double, 1>> bodies;
  if (!walls.bodies.empty())
    walls.bodies.tracing.measure_nodes(walls.bodies.structure.members,
                                       bodies.emplace(store_of(flow).grid, Parity::even()));
  const auto solid = [&](const Address& node) {
    return std::min(shares[node].node + (bodies ? (*bodies)[node][0] : 0), 1.0);
  };
  const auto wet = [&](const Address& node) { return filled[node][0] >= surface_fraction * (1 - solid(node)); };
  for_each_node<1>(into(excess), [&](const Node<Dim, 1>& node) {
    if (filled[node][0] == 0 || !(bodies || walls.is_near(node.value / block_size<Dim>))) return;
    const double over = filled[node][0] + solid(node) - 1;
    if (solid(node) == 0 && excess[node][0] != 0) return;
    bool submerged = wet(node);
    if (submerged && over < 0) {
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
        submerged = submerged && (solid(node.neighbour(offset)) > 0.9 || wet(node.neighbour(offset)));
      });
    }
    excess[node][0] = submerged ? static_cast<Real>(over / std::max(1 - solid(node), 0.25)) : 0;
  });
}

/// By how much the particles overfill each node; particles shift down its gradient. A shortfall counts only
/// away from the surface, or the water would swell into the air.
template <int Dim, Precision Real, ShapeFunction Shape>
Field<Dim, Real, 1> crowding(Flow<Dim, Real>& flow, const Scene<Dim>& scene, Walls<Dim>& walls, const Shape& shape) {
  const auto timed = flow.time_as("shifting");
  using T = Batch<Real>;
  auto excess = make_field<1>(flow);
  auto filled = make_field<1>(flow);
  const double per_cell = 1 / flow.grid().cell_volume();
  sweep(flow, into(filled), [&](const ParticleBatch<Dim, Real>& p) {
    const T unstretched = p.mass() * T(scene.materials()[p.material()].rest_volume());
    p.stencil(shape).scatter(filled, join(min(p.volume(), unstretched) * T(per_cell)));
  });
  for_each_node<1>(into(excess), [&](const Node<Dim, 1>& node) {
    constexpr auto surface = static_cast<Real>(surface_fraction);
    const Real fraction = filled[node][0];
    if (fraction < surface) return;
    bool submerged = true;
    if (fraction < 1) {
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
        submerged = submerged && filled[node.neighbour(offset)][0] >= surface;
      });
    }
    if (submerged) excess[node][0] = fraction - 1;
  });
  if (walls.any()) crowd_at_walls(flow, walls, filled, excess);
  return excess;
}

}  // namespace seiche::inline SEICHE_ABI::detail
