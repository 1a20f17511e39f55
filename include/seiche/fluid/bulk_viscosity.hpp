// Artificial pressures that damp sound.
#pragma once

#include <seiche/grid/loop.hpp>
#include <seiche/material/liquid.hpp>
#include <seiche/transfer/sweep.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// The bulk viscosity of shock codes, which acts in compression alone: c0 rho h^2 d^2 - c1 rho c h d.
template <class T>
T shock_viscosity(double quadratic, double linear, const Liquid& liquid, double cell, const T& density,
                  const T& divergence) {
  const T squeeze = max(-divergence, T(0)) * T(cell);
  return density * squeeze * (T(quadratic) * squeeze + T(linear * liquid.sound_speed));
}

/// Channel 0 is the mean of `divergence(particles)` at each node, weighted by N V.
template <int Dim, Precision Real, ShapeFunction Shape, SweepKernel<Dim, Real> Divergence>
Field<Dim, Real, 2> mean_divergence(Flow<Dim, Real>& flow, const Shape& shape, const Divergence& divergence) {
  const auto timed = flow.time_as("sound damping");
  auto mean = make_field<2>(flow);
  sweep(flow, into(mean), [&](const ParticleBatch<Dim, Real>& p) {
    p.stencil(shape).scatter(mean, join(p.volume() * divergence(p), p.volume()));
  });
  for_each_node(into(mean), [&](const Node<Dim>& node) { mean[node][0] *= inverse_weight(mean[node][1]); });
  return mean;
}

}  // namespace seiche::inline SEICHE_ABI::detail
