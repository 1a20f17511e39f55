// The second half of an explicit step: the particles' new velocity, strain and place.
#pragma once

#include <seiche/fluid/explicit/shifting.hpp>
#include <seiche/fluid/explicit/volume.hpp>
#include <seiche/transfer/concept.hpp>

#include <cstdint>
#include <tuple>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// When the stress is updated.
enum class UpdateOrder : std::uint8_t {
  musl,  ///< Last, from the new particle velocities mapped to the nodes once more. Stable with every shape.
  usl,   ///< Last, from the new nodal velocities. The cheapest; unstable with linear shapes.
  usf,   ///< First, from the velocities that the step begins with.
};

namespace detail {

template <int Dim, Precision Real, ShapeFunction Shape, class Transfer>
void remap(StepState<Dim, Real>& state, const Shape& shape, const Transfer& transfer) {
  state.for_each_velocity_field([&, &nodal = state.nodal](NodalFields<Dim, Real>& made) {
    const auto* const change = nodal.velocity && !Transfer::least_squares ? &state.change() : nullptr;
    auto momentum = make_field<Dim + 1>(state.flow, Parity::none());
    sweep(state.flow, into(momentum), [&, flip = static_cast<Real>(state.flip)](const ParticleBatch<Dim, Real>& p) {
      const auto at = p.stencil(shape);
      if constexpr (Transfer::least_squares) {
        if (nodal.velocity) transfer.adopt(p, transfer.gather_velocity(at, *nodal.velocity));
      } else {
        if (nodal.velocity) transfer.blend(p, at, *nodal.velocity, *change, flip);
      }
      const auto [amount, slope] = transfer.momentum(p);
      transfer.scatter_momentum(at, momentum, amount, slope);
    });
    state.participants.constrain(state.flow, {momentum}, state.step);
    made.remapped.emplace(velocity_of(state.flow, momentum));
  });
}

template <int Dim, Precision Real, ShapeFunction Shape, class Transfer, class VolumeRule>
void strain_first(StepState<Dim, Real>& state, const Shape& shape, const Transfer& transfer, const VolumeRule& volume) {
  const auto surfaces = state.participants.surfaces();
  state.for_each_velocity_field([&, &flow = state.flow](NodalFields<Dim, Real>& /*made*/) {
    sweep(flow, [&, &velocity = state.remapped()](const ParticleBatch<Dim, Real>& p) {
      const auto strain = transfer.gather_velocity(p.stencil(shape), velocity);
      Travel<Dim, Real> travel{strain, strain.value};
      travel.stiffness = volume.stiffness(flow.materials()[p.material()]) * state.step.dt;
      if (surfaces.reach(p)) surfaces.guide(p, travel);
      transfer.remember_strain_rate(p, travel.strain.slope);
      volume(flow, p, travel.strain.slope, state.step.last_dt);
    });
  });
  state.strained = true;
  state.end_fields();
}

template <int Dim, Precision Real, ShapeFunction Shape, class Transfer, class VolumeRule>
void update_particles(StepState<Dim, Real>& state, const Shape& shape, const Transfer& transfer,
                      const VolumeRule& volume) {
  using T = Batch<Real>;
  Flow<Dim, Real>& flow = state.flow;
  const auto surfaces = state.participants.surfaces();
  const auto* const shifting = state.template find<Shifting<Dim, Real>>();
  const double dt = state.step.dt;
  const bool strains = !std::exchange(state.strained, true);
  state.for_each_velocity_field([&](NodalFields<Dim, Real>& /*made*/) {
    const auto& velocity = state.velocity();
    const auto* const remapped = state.nodal.remapped ? &state.remapped() : nullptr;
    const auto* const change = remapped == nullptr && !Transfer::least_squares ? &state.change() : nullptr;
    sweep(flow, [&, flip = static_cast<Real>(state.flip)](const ParticleBatch<Dim, Real>& p) {
      const Material& material = flow.materials()[p.material()];
      const auto at = p.stencil(shape);
      auto strain = transfer.gather_velocity(at, remapped != nullptr ? *remapped : velocity);
      Vector<T, Dim> motion = strain.value;
      if (remapped != nullptr) {
        motion = at.gather(velocity);
      } else if constexpr (Transfer::least_squares) {
        transfer.adopt(p, strain);
      } else {
        transfer.blend(p, at, velocity, *change, flip);
      }
      const bool shifts = shifting != nullptr && !material.is_solid();
      Vector<T, Dim> shift;
      if (shifts) shift = at.gather_gradient(shifting->excess).slope.transpose() * T(-shifting->diffusivity);
      const bool near = surfaces.reach(p);
      if (near) [[unlikely]] {  // On copies, so that plain scenes keep these in registers.
        Travel<Dim, Real> travel{strain, motion, shifts ? shift : motion, shifts ? shifting->diffusivity : 0,
                                 volume.stiffness(material) * dt};
        surfaces.guide(p, travel);
        std::tie(strain, motion, shift) = std::tie(travel.strain, travel.velocity, travel.shift);
      }
      if (strains) {
        transfer.remember_strain_rate(p, strain.slope);
        volume(flow, p, strain.slope, dt);
      }
      if (shifts) motion += shift;
      motion *= T(dt);
      if (near) surfaces.keep_out(p, motion);
      p.move(motion);
    });
  });
}

}  // namespace detail

namespace stage {

/// Gives the particles the nodal `velocity`, if there is one yet, and makes `remapped` from theirs.
template <ShapeFunction Shape, VelocityTransfer Transfer>
struct Remap {
  Shape shape;
  Transfer transfer;

  void add_columns(auto& flow) const { static_cast<void>(transfer.rule(flow)); }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    detail::remap(state, shape, transfer.rule(state.flow));
  }
};

/// For USF: strains the particles by `remapped` over the last step. All fields end here.
template <ShapeFunction Shape, VelocityTransfer Transfer, class VolumeRule>
struct StrainFirst {
  Shape shape;
  Transfer transfer;
  VolumeRule volume;

  void add_columns(auto& flow) const { static_cast<void>(transfer.rule(flow)); }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    detail::strain_first(state, shape, transfer.rule(state.flow), volume);
  }
};

/// Gives the particles their velocity, unless a remap has; strains them, unless `StrainFirst` has; and moves them, with
/// any `Shifting`.
template <ShapeFunction Shape, VelocityTransfer Transfer, class VolumeRule>
struct GridToParticles {
  Shape shape;
  Transfer transfer;
  VolumeRule volume;

  void add_columns(auto& flow) const { static_cast<void>(transfer.rule(flow)); }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    detail::update_particles(state, shape, transfer.rule(state.flow), volume);
  }
};

template <class Shape, class Transfer>
Remap(Shape, Transfer) -> Remap<Shape, Transfer>;
template <class Shape, class Transfer, class VolumeRule>
StrainFirst(Shape, Transfer, VolumeRule) -> StrainFirst<Shape, Transfer, VolumeRule>;
template <class Shape, class Transfer, class VolumeRule>
GridToParticles(Shape, Transfer, VolumeRule) -> GridToParticles<Shape, Transfer, VolumeRule>;

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
