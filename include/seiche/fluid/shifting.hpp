// Particle shifting: moves particles from where they crowd to where they are sparse, which keeps the volume.
#pragma once

#include <seiche/grid/loop.hpp>
#include <seiche/scene/scene.hpp>
#include <seiche/transfer/sweep.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// By how much the particles overfill each node; particles shift down its gradient. A shortfall counts only
/// away from the surface, or the water would swell into the air.
template <int Dim, Precision Real, ShapeFunction Shape>
Field<Dim, Real, 1> crowding(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const Shape& shape) {
  using T = Batch<Real>;
  auto excess = make_field<1>(flow);
  auto filled = make_field<1>(flow);
  const double per_cell = 1 / flow.grid().cell_volume();
  sweep(flow, into(filled), [&](const ParticleBatch<Dim, Real>& p) {
    const T unstretched = p.mass() * T(scene.materials()[p.material()].rest_volume());
    p.stencil(shape).scatter(filled, join(min(p.volume(), unstretched) * T(per_cell)));
  });
  for_each_node<1>(into(excess), [&](const Node<Dim, 1>& node) {
    constexpr Real surface = 0.501;  // A surface on a grid line is half full; rounding must not decide its side.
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
  return excess;
}

}  // namespace seiche::inline SEICHE_ABI::detail
