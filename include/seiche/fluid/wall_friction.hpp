// The friction of the scene's walls on the water, which both solvers apply before their step.
#pragma once

#include <seiche/boundary/wall_layer.hpp>
#include <seiche/fluid/body_force.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real>
void rub_walls(Flow<Dim, Real>& flow, const Scene<Dim>& scene, Walls<Dim>& walls, const Acceleration<Dim>& acceleration,
               double dt) {
  if (std::ranges::none_of(walls.manners(), [](const auto& wall) { return wall.no_slip || wall.friction > 0; })) return;
  const auto timed = flow.time_as("boundaries");
  sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
    const Liquid& liquid = scene.materials()[p.material()].liquid();
    if (const WallLayer<Dim, Real> layer{walls, p}) layer.rub(liquid.viscosity / liquid.density, acceleration(p), dt);
  });
}

}  // namespace seiche::inline SEICHE_ABI::detail
