// The rule that gives the particles of an explicit step their stress.
#pragma once

#include <seiche/material/viscosity.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The bulk viscosity of shock codes, which acts in compression alone: c0 rho h^2 d^2 - c1 rho c h d.
template <class T>
T shock_viscosity(double quadratic, double linear, const Liquid& liquid, double cell, const T& density,
                  const T& divergence) {
  const T squeeze = max(-divergence, T(0)) * T(cell);
  return density * squeeze * (T(quadratic) * squeeze + T(linear * liquid.sound_speed));
}

/// The mean of `divergence(particles)` at each node, weighted by N V, times the share of the node that is filled.
template <int Dim, Precision Real, ShapeFunction Shape, SweepKernel<Dim, Real> Divergence>
Field<Dim, Real, 1> mean_divergence(Flow<Dim, Real>& flow, const Shape& shape, const Divergence& divergence) {
  const auto timed = flow.time_as("sound damping");
  auto mean = make_field<1>(flow);
  sweep(flow, into(mean),
        [&, per_cell = static_cast<Real>(1 / flow.grid().cell_volume())](const ParticleBatch<Dim, Real>& p) {
          p.stencil(shape).scatter(mean, join(p.volume() * divergence(p) * per_cell));
        });
  return mean;
}

/// Water that is pulled harder than this tears: by the `tension`, or if that is more, as far as no air can reach it.
template <int Dim, Precision Real>
Batch<Real> lowest_pressure(const Flow<Dim, Real>& flow, const ParticleBatch<Dim, Real>& p, double tension) {
  const Material& material = flow.materials()[p.material()];
  const Batch<Real> own =
      0 - (material.is_solid() ? material.most_tension() : std::min(tension, material.most_tension()));
  return flow.air_pressure() ? min(own, max(p[*flow.air_pressure()], -material.most_tension())) : own;
}

}  // namespace detail

template <int Dim, Precision Real>
struct Stress {
  Batch<Real> pressure;
  Matrix<Batch<Real>, Dim> total;  ///< Cauchy's, with the pressure in it.
};

namespace rule {

/// The pressure, the viscous or elastic deviator, and two artificial pressures that damp sound. Those act on the grid
/// alone, and are not stored.
struct CompressibleStress {
  double tension = 0;
  double sound_damping = 0;
  double bulk_quadratic = 0;
  double bulk_linear = 0;

  /// A stress rule may sweep first, and returns the kernel that gives the `Stress` of a batch.
  template <int Dim, Precision Real, ShapeFunction Shape, class Transfer>
  auto operator()(StepState<Dim, Real>& state, const Shape& shape, const Transfer& transfer) const {
    using T = Batch<Real>;
    using Particles = ParticleBatch<Dim, Real>;
    Flow<Dim, Real>& flow = state.flow;
    std::optional<Field<Dim, Real, 1>> mean;
    if (sound_damping > 0)
      mean.emplace(
          detail::mean_divergence(flow, shape, [&](const Particles& p) { return transfer.strain_rate(p).trace(); }));
    return [&, *this, cell = flow.grid().cell_size(), divergence = std::move(mean)](const Particles& p) {
      const Material& material = flow.materials()[p.material()];
      const Liquid& liquid = material.liquid();
      T pressure = p.pressure();
      if (bulk_quadratic > 0 || bulk_linear > 0)
        pressure += detail::shock_viscosity(bulk_quadratic, bulk_linear, liquid, cell, p.mass() / p.volume(),
                                            transfer.strain_rate(p).trace());
      if (divergence)
        pressure -=
            T(sound_damping * liquid.density * liquid.sound_speed * cell) * p.stencil(shape).gather(*divergence)[0];
      Stress<Dim, Real> found{max(pressure, detail::lowest_pressure(flow, p, tension)),
                              material.is_solid() ? detail::unpack_symmetric<Dim>(p[flow.shear_stress()])
                                                  : viscous_stress(material, transfer.strain_rate(p))};
      for (int axis = 0; axis < Dim; ++axis) found.total(axis, axis) -= found.pressure;
      return found;
    };
  }
};

}  // namespace rule

}  // namespace seiche::inline SEICHE_ABI
