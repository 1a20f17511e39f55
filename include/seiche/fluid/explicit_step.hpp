// One leapfrog step of the weakly compressible solver (Li 2014, section 2; Chen 2018, section 4).
#pragma once

#include <seiche/coupling/velocity_fields.hpp>
#include <seiche/fluid/bulk_viscosity.hpp>
#include <seiche/fluid/concept.hpp>
#include <seiche/fluid/elasticity.hpp>
#include <seiche/fluid/hourglass.hpp>
#include <seiche/fluid/kinematics.hpp>
#include <seiche/fluid/shifting.hpp>
#include <seiche/fluid/sides_of_sheets.hpp>
#include <seiche/fluid/viscosity.hpp>
#include <seiche/fluid/wall_friction.hpp>

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <tuple>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// When the stress is updated.
enum class UpdateOrder : std::uint8_t {
  musl,  ///< Last, from the new particle velocities mapped to the nodes once more. Stable with every shape.
  usl,   ///< Last, from the new nodal velocities. The cheapest; unstable with linear shapes.
  usf,   ///< First, from the velocities that the step begins with.
};

namespace detail {

/// What a step needs of the solver's settings. It has one type for all presets, so that they share the kernels.
struct ExplicitSettings {
  UpdateOrder order;
  double pic;
  double pic_rate;
  double shifting;
  double sound_damping;
  double tension;
  double bulk_quadratic;
  double bulk_linear;
  double hourglass = 0;
  bool cuts_off_later = true;  ///< Whether anything sees the pressure between the strain and the cut-off.
};

/// Lives for one step. Positions move by `step.dt`; velocities, which are half a step behind, by the mean of
/// this step and the last.
template <int Dim, Precision Real, VelocityTransfer Transfer, ShapeFunction Shape>
struct ExplicitStep {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Momentum = MomentumField<Dim, Real>;
  using Velocity = Field<Dim, Real, Dim>;
  using Fields = VelocityFields<Dim, Real>;

  Flow<Dim, Real>& flow;
  const Scene<Dim>& scene;
  const Shape& shape;
  ExplicitSettings params;
  const Kinematics<Dim, Real, Transfer>& kinematics;
  Participants<Dim, Real>& participants;
  Step step;
  double last_dt;
  std::vector<Presence<Dim>>& presences;

  double kick = (last_dt + step.dt) / 2;
  double cell = flow.grid().cell_size();
  Walls<Dim>& walls = walls_of(participants);
  Acceleration<Dim> acceleration{scene, step.time};
  /// That of the stiffest liquid, or of the stiffest solid if there is none.
  double sound_speed = std::ranges::max(scene.materials(), {},
                                        [](const Material& material) {
                                          return std::pair{!material.is_solid(), material.liquid().sound_speed};
                                        })
                           .liquid()
                           .sound_speed;
  double flip = std::max(1 - params.pic - params.pic_rate * sound_speed * step.dt / cell, 0.0);

  /// `smooth()` comes after each update of the strain, and sees the liquids alone.
  template <Quadrature Rule, std::invocable Smooth>
  void take(const Rule& quadrature, const Smooth& smooth) const {
    const auto settle = [&] {
      if (!params.cuts_off_later) return;
      const auto timed = flow.time_as("smoothing");
      const Only<Dim> liquids{flow, [&](int material) { return !scene.materials()[material].is_solid(); }};
      smooth();
      cut_off();
    };
    rub_walls(flow, scene, walls, acceleration, kick);
    if (params.order == UpdateOrder::usf) {
      deform_first();
      settle();
    }
    advance([&](std::optional<Velocity>& change) { return solve_momentum(quadrature, change); });
    participants.correct(flow, step);
    flow.arrange();
    if (params.order != UpdateOrder::usf) settle();
  }

 private:
  [[nodiscard]] Momentum blank_momentum() const { return make_field<Dim + 1>(flow, Parity::none()); }

  /// `solve(change)` is the one part that depends on the quadrature.
  void advance(const std::function<Velocity(std::optional<Velocity>&)>& solve) const {
    std::optional<Field<Dim, Real, 1>> excess;
    if (params.shifting > 0) excess.emplace(crowding(flow, scene, walls, shape));
    std::optional<Field<Dim, Real, 2>> sided;
    if (excess && walls.bodies.has_sheets()) sided.emplace(filled_on_each_side(flow, scene, walls.bodies));
    Fields fields{flow, scene, shape, walls, presences};
    fields.for_each([&](int field) {
      std::optional<Velocity> change;
      fields.keep(Nodal::velocity, field, solve(change));
      if (change) fields.keep(Nodal::change, field, std::move(*change));
    });
    meet_bodies(fields);
    if (params.order == UpdateOrder::musl) remap(fields);
    fields.for_each(
        [&](int field) { hand_back(fields, field, excess ? &*excess : nullptr, sided ? &*sided : nullptr); });
  }

  void meet_bodies(Fields& fields) const {
    const auto timed = flow.time_as("bodies");
    fields.resolve_contact(Nodal::velocity, kick);
    walls.advance_bodies(kick);
  }

  void hand_back(Fields& fields, int field, const Field<Dim, Real, 1>* excess, const Field<Dim, Real, 2>* sided) const {
    const auto timed = flow.time_as("grid to particles");
    const Velocity& velocity = *fields.of(Nodal::velocity, field);
    const Velocity* const change = fields.of(Nodal::change, field);
    const Velocity* const remapped = fields.of(Nodal::remapped, field);
    sweep(flow, [&](const Particles& p) {
      const auto at = p.stencil(shape);
      auto strain = kinematics.gather_velocity(at, remapped != nullptr ? *remapped : velocity);
      Vector<T, Dim> motion = strain.value;
      if (remapped != nullptr) {
        motion = at.gather(velocity);
      } else if constexpr (Transfer::least_squares) {
        kinematics.adopt(p, strain);
      } else {
        kinematics.blend(p, at, velocity, *change, static_cast<Real>(flip));
      }
      const bool shifts = excess != nullptr && !scene.materials()[p.material()].is_solid();
      const WallLayer<Dim, Real> layer{walls, p};
      Vector<T, Dim> shift;
      if (shifts) shift = at.gather_gradient(*excess).slope.transpose() * T(-params.shifting * sound_speed * cell);
      if (layer) [[unlikely]] {  // On copies, so that plain scenes keep these in registers.
        std::tuple guided{strain, motion, shifts ? shift : motion};
        auto& [own_strain, own_motion, own_shift] = guided;
        if (shifts && sided != nullptr)
          own_shift = shift_beside_sheets(p, layer, *sided, own_shift, params.shifting * sound_speed * cell);
        layer.guide(own_strain, own_motion, shifts ? &own_shift : nullptr, stiffness(p));
        std::tie(strain, motion, shift) = guided;
      }
      if (params.order != UpdateOrder::usf) deform(p, strain.slope, step.dt);
      if (shifts) motion += shift;
      motion *= T(step.dt);
      if (layer) layer.keep_out(motion, 0.02, 0);
      p.move(motion);
    });
  }

  /// Returns the nodes' new velocity. For a blend, leaves v_new - flip v_old in `change`.
  template <Quadrature Rule>
  Velocity solve_momentum(const Rule& quadrature, std::optional<Velocity>& change) const {
    const auto timed = flow.time_as("particles to grid");
    Momentum after = blank_momentum();
    std::optional<Field<Dim, Real, 2>> divergence;
    if (params.sound_damping > 0) {
      divergence.emplace(
          mean_divergence(flow, shape, [&](const Particles& p) { return kinematics.strain_rate(p).trace(); }));
    }
    const auto amounts = [&](const Particles& p) {
      Vector<T, Dim> weight = acceleration(p);
      const T pressure = driving_pressure(p, divergence);
      Matrix<T, Dim> total = stress(p, pressure);
      if (const WallLayer<Dim, Real> layer{walls, p}) layer.press(pressure, weight, total);
      const Vector<T, Dim> impulse = weight * (p.mass() * T(kick));
      const Matrix<T, Dim> push = total * (p.volume() * T(-kick));
      const auto [momentum, slope] = kinematics.momentum(p);
      return std::tuple{momentum, slope, impulse, push};
    };

    if constexpr (Transfer::least_squares) {
      quadrature.integrate(
          flow, shape, into(after), amounts,
          [&](const auto& point, const auto& momentum, const auto& slope, const auto& impulse, const auto& push) {
            kinematics.scatter_least_squares(point.stencil(shape), after, momentum + join(impulse, T(0)), slope, push);
          });
      participants.constrain(flow, {after, nullptr, 0, kick}, step);
    } else {
      Momentum before = blank_momentum();
      quadrature.integrate(
          flow, shape, into(before, after), amounts,
          [&](const auto& point, const auto& momentum, const auto& slope, const auto& impulse, const auto& push) {
            const auto at = point.stencil(shape);
            kinematics.scatter_momentum(at, before, momentum, slope);
            at.scatter_gradient(after, join(impulse, T(0)), push);
          });
      for_each_node(into(after), [&](const Node<Dim>& node) { after[node] += before[node]; });
      if (params.hourglass > 0) damp_hourglass(flow, before, after, params.hourglass * sound_speed * kick / cell);
      participants.constrain(flow, {after, &before, flip, kick}, step);
      change.emplace(make_field<Dim>(flow, Parity::none()));
      for_each_node(into(*change), [&](const Node<Dim>& node) {
        const Vector<Real, Dim + 1> gained = after[node] - static_cast<Real>(flip) * before[node];
        (*change)[node] = gained.template head<Dim>() * inverse_weight(after[node][Dim]);
      });
    }
    return velocity_of(flow, after);
  }

  /// The artificial pressures act on the grid alone, and are not stored.
  [[nodiscard]] T driving_pressure(const Particles& p, const std::optional<Field<Dim, Real, 2>>& divergence) const {
    const Material& material = scene.materials()[p.material()];
    const Liquid& liquid = material.liquid();
    T pressure = p.pressure();
    if (params.bulk_quadratic > 0 || params.bulk_linear > 0) {
      pressure += shock_viscosity(params.bulk_quadratic, params.bulk_linear, liquid, cell, p.mass() / p.volume(),
                                  kinematics.strain_rate(p).trace());
    }
    if (divergence) {
      pressure -= T(params.sound_damping * liquid.density * liquid.sound_speed * cell) *
                  p.stencil(shape).gather(*divergence)[0];
    }
    return max(pressure, lowest_pressure(material));
  }

  [[nodiscard]] Matrix<T, Dim> stress(const Particles& p, const T& pressure) const {
    const Material& material = scene.materials()[p.material()];
    Matrix<T, Dim> total = material.is_solid() ? unpack_symmetric<Dim>(p[store_of(flow).shear_stress])
                                               : viscous_stress(material, kinematics.strain_rate(p));
    for (int axis = 0; axis < Dim; ++axis) total(axis, axis) -= pressure;
    return total;
  }

  /// Maps the particles' velocity to the nodes, once they have taken the new one if there is any.
  void remap(Fields& fields) const {
    const auto timed = flow.time_as("remap");
    fields.for_each([&](int field) {
      const Velocity* const velocity = fields.of(Nodal::velocity, field);
      const Velocity* const change = fields.of(Nodal::change, field);
      Momentum remapped = blank_momentum();
      sweep(flow, into(remapped), [&](const Particles& p) {
        const auto at = p.stencil(shape);
        if constexpr (Transfer::least_squares) {
          if (velocity != nullptr) kinematics.adopt(p, kinematics.gather_velocity(at, *velocity));
        } else {
          if (velocity != nullptr) kinematics.blend(p, at, *velocity, *change, static_cast<Real>(flip));
        }
        const auto [momentum, slope] = kinematics.momentum(p);
        kinematics.scatter_momentum(at, remapped, momentum, slope);
      });
      participants.constrain(flow, {remapped}, step);
      fields.keep(Nodal::remapped, field, velocity_of(flow, remapped));
    });
    fields.resolve_contact(Nodal::remapped, 0);
  }

  void deform_first() const {
    const auto timed = flow.time_as("grid to particles");
    Fields fields{flow, scene, shape, walls, presences};
    remap(fields);
    fields.for_each([&](int field) {
      const Velocity& velocity = *fields.of(Nodal::remapped, field);
      sweep(flow, [&](const Particles& p) {
        auto strain = kinematics.gather_velocity(p.stencil(shape), velocity);
        if (const WallLayer<Dim, Real> layer{walls, p}) layer.guide(strain, strain.value, nullptr, stiffness(p));
        deform(p, strain.slope, last_dt);
      });
    });
  }

  /// J *= 1 + dt div v. A smoother gets the pressure as it is, tension and all.
  void deform(const Particles& p, const Matrix<T, Dim>& gradient, double dt) const {
    const Material& material = scene.materials()[p.material()];
    kinematics.remember_strain_rate(p, gradient);
    if (material.is_solid())
      add_shear<Dim, Real>(p[store_of(flow).shear_stress], gradient, material.shear_modulus(), dt);
    T strain = material.strain(p.pressure());
    strain += (T(1) + strain) * gradient.trace() * T(dt);
    p.pressure() = material.pressure(strain);
    if (params.cuts_off_later) {
      p.volume() = p.mass() * (T(1) + strain) * T(material.rest_volume());
    } else {
      cut_off(p);
    }
  }

  void cut_off() const {
    sweep(flow, [&](const Particles& p) { cut_off(p); });
  }

  /// As a wall's `guide` takes it.
  [[nodiscard]] double stiffness(const Particles& p) const {
    const Material& material = scene.materials()[p.material()];
    return material.is_solid() || params.tension > 0 ? material.liquid().bulk_modulus() * step.dt : 0;
  }

  [[nodiscard]] T lowest_pressure(const Material& material) const {
    return 0 - (material.is_solid() ? material.most_tension() : std::min(params.tension, material.most_tension()));
  }

  /// Water that is pulled harder than it can bear tears, and forgets the stretch.
  void cut_off(const Particles& p) const {
    const Material& material = scene.materials()[p.material()];
    const T lowest = lowest_pressure(material);
    p.pressure() = select(p.pressure() < lowest, lowest, p.pressure());  // Unlike max, this keeps a NaN.
    p.volume() = p.mass() * material.specific_volume(p.pressure());
  }
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
