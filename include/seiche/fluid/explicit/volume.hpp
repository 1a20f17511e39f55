// The rule that strains the particles of an explicit step, and the cut-off of their tension.
#pragma once

#include <seiche/fluid/explicit/stress.hpp>
#include <seiche/fluid/stages.hpp>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Water that tears forgets the stretch.
template <int Dim, Precision Real>
void cut_off(const Flow<Dim, Real>& flow, const ParticleBatch<Dim, Real>& p, double tension) {
  const Batch<Real> lowest = lowest_pressure(flow, p, tension);
  p.pressure() = select(p.pressure() < lowest, lowest, p.pressure());  // Unlike max, this keeps a NaN.
  p.volume() = p.mass() * flow.materials()[p.material()].specific_volume(p.pressure());
}

}  // namespace detail

namespace rule {

/// J *= 1 + dt div v, and the material's law gives the pressure.
struct Continuity {
  double tension = 0;    ///< The most that a liquid bears, in Pa.
  bool cuts_off = true;  ///< Without it a later stage must, and a smoother before that sees the tension too.

  template <int Dim, Precision Real>
  void operator()(const Flow<Dim, Real>& flow, const ParticleBatch<Dim, Real>& p,
                  const Matrix<Batch<Real>, Dim>& gradient, double dt) const {
    using T = Batch<Real>;
    const Material& material = flow.materials()[p.material()];
    if (material.is_solid()) [[unlikely]] {
      auto packed = p[flow.shear_stress()];
      packed = detail::pack_symmetric<T, Dim>(
          material.deviator<Real, Dim>(detail::unpack_symmetric<Dim>(packed), gradient, dt));
    }
    T strain = material.strain(p.pressure());
    strain += (T(1) + strain) * gradient.trace() * T(dt);
    p.pressure() = material.pressure(strain);
    if (cuts_off) {
      detail::cut_off(flow, p, tension);
    } else {
      p.volume() = p.mass() * (T(1) + strain) * T(material.rest_volume());
    }
  }

  /// The bulk modulus in tension, or 0 for a material that bears none.
  [[nodiscard]] double stiffness(const Material& material) const {
    return material.is_solid() || tension > 0 ? material.liquid().bulk_modulus() : 0;
  }
};

}  // namespace rule

namespace stage {

/// Limits the tension, and sets the volumes from the pressure (Chen 2018, Eq. 30).
struct CutOff {
  double tension = 0;
  bool solids = false;  ///< Whether their volumes need it too.

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    sweep(state.flow, [&, &materials = state.flow.materials()](const ParticleBatch<Dim, Real>& p) {
      if (solids || !materials[p.material()].is_solid()) detail::cut_off(state.flow, p, tension);
    });
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
