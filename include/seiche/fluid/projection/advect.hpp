// The stages that take the projected velocity to the particles, and move them (Li 2022, section 3.4).
#pragma once

#include <seiche/fluid/projection/advection.hpp>
#include <seiche/fluid/projection/films.hpp>
#include <seiche/fluid/projection/project.hpp>
#include <seiche/kernel/extrapolate.hpp>
#include <seiche/shape/linear.hpp>

#include <algorithm>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Whether a solid is near a node, and the surface is not. The last channel of `cells` is the filled fraction.
template <int Dim, Precision Real>
bool is_at_sunken_solid(const CutCells<Dim, Real>& cuts, const Field<Dim, Real, 3, lattice::Cell>& cells,
                        const Node<Dim, 2>& node) {
  bool near = false;
  for (int corner = 0; corner < (1 << Dim); ++corner) {
    const Address cell = node.neighbour(unflatten<Dim>(corner, 2) * 3 - 2);
    if (cuts.solid(cell) < Real{0.5} && cells[cell][2] < Real{0.7}) return false;
    near = near || cuts.solid(cell) > Real{0.001};
  }
  return near;
}

}  // namespace detail

namespace stage {

/// Adds the gain (Eq. 19), and extends the result two nodes into the air, where no pressure balances gravity.
struct Extrapolate {
  bool gain_alone = false;  ///< Extends the gain instead, so that the water at the surface keeps its own velocity.

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    state.template drop<detail::WetCells<Dim, Real>>();
    state.template drop<detail::Forcing<Dim, Real>>();
    auto& prediction = state.template get<Prediction<Dim, Real>>();
    auto& correction = state.template get<Correction<Dim, Real>>();
    correction.applied = true;
    auto& velocity = prediction.velocity;
    auto* const change = detail::pointer_to(prediction.change);
    const auto extend = [&](auto*... fields) {
      auto known = make_field<1>(state.flow, Parity::none());
      auto wider = make_field<1>(state.flow, Parity::none());
      for_each_node(into(known), [&](const Node<Dim>& node) {
        known[node][0] = correction.gain[node][Dim] * (gain_alone ? 1 : velocity[node][Dim]);
      });
      detail::extrapolate(known, wider, fields..., detail::pointer_to(correction.displacement));
      detail::extrapolate(wider, known, fields..., detail::pointer_to(correction.displacement));
    };
    if (gain_alone) extend(&correction.gain, static_cast<decltype(&velocity)>(nullptr));
    for_each_node(into(velocity), [&](const Node<Dim>& node) {
      const Real mass = prediction.masses[node][0];
      velocity[node] = join((velocity[node] + correction.gain[node]).template head<Dim>() * mass, mass);
    });
    state.participants.constrain(state.flow, {.current = velocity, .load_rate = 1 / state.step.kick()}, state.step);
    detail::divide_by_mass<Dim>(velocity);
    if (change != nullptr) {
      // The grid does not resolve the flow round an edge, so there PIC would take the energy of small waves.
      const auto& cuts = state.template get<CutCells<Dim, Real>>();
      const double spared = cuts ? (1 - state.flip) * (1 - state.step.damping.pic) : 0;
      for_each_node<2>(into(*change), [&](const Node<Dim, 2>& node) {
        const bool spares = spared > 0 && detail::is_at_sunken_solid(cuts, correction.cells, node);
        (*change)[node] = join((velocity[node] - (*change)[node]).template head<Dim>() * (*change)[node][Dim],
                               static_cast<Real>(state.flip + (spares ? spared : 0)));
      });
    }
    const double flipped = state.flip - (1 - state.step.share(std::max(state.step.dt, state.step.kick())));
    Stopped<Dim, Real> stopped{velocity, change, flipped > 0 ? std::min(flipped / state.flip, 1.0) : 0};
    for (auto& participant : state.participants.all()) participant->block(stopped, correction.cells);
    if (!gain_alone) extend(&velocity, change);
    stopped.flip = state.flip;  // Thin surfaces need their whole push, or they would leak.
    for (auto& participant : state.participants.all()) participant->stop(stopped);
  }
};

/// The blend of Eq. 21, the pressure, and the move.
template <ShapeFunction Shape, VelocityTransfer Transfer>
struct Advect {
  Shape shape;
  Transfer transfer;
  fluid::Advection advection = fluid::Advection::midpoint;

  void add_columns(auto& flow) const { static_cast<void>(detail::projection_rule(transfer, flow)); }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    using T = Batch<Real>;
    const auto& prediction = state.template get<Prediction<Dim, Real>>();
    const auto& correction = state.template get<Correction<Dim, Real>>();
    if (!correction.applied)
      detail::fail("stage '", state.stage, "' needs the projected velocity; put stage::Extrapolate before it");
    const Acceleration<Dim>& acceleration = state.acceleration();
    const auto surfaces = state.participants.surfaces();
    const auto rule = detail::projection_rule(transfer, state.flow);
    sweep<1>(state.flow, [&](const ParticleBatch<Dim, Real>& p) {
      constexpr double spray = 0.3;  // Where less is filled, the grid's velocity is that of other water.
      Vector<T, 3> around = p.stencil(shape::Linear{}, lattice::Cell{}).gather(correction.cells);
      const bool near = surfaces.reach(p);
      if (near) surfaces.call(&Participant<Dim, Real>::screen_particles, p, around);
      const T air = correction.air ? p.stencil(shape::Linear{}, lattice::Cell{}).gather(*correction.air)[0] : T(0);
      const T pressure = select(around[1] > 1e-6 && around[2] >= spray, around[0] / around[1], air);
      p[state.flow.driving_pressure()] = p.pressure() = select(around[2] < 0.5, max(pressure, air), pressure);

      const auto at = p.stencil(shape);
      const auto found =
          Transfer::affine ? at.gather_affine(prediction.velocity) : at.gather_gradient(prediction.velocity);
      Gathered<T, Dim, Dim> own{found.value.template head<Dim>(), found.slope.template topRows<Dim>()};
      Vector<T, Dim> travel = detail::advect(p, shape, prediction.velocity, own.value, advection, state.step.dt);
      if (correction.displacement) travel += at.gather(*correction.displacement).template head<Dim>();
      if (prediction.change) {
        const Vector<T, Dim + 1> change = at.gather(*prediction.change);
        own.value += (p.velocity() + change.template head<Dim>() - own.value) * change[Dim];
      }
      if (near) surfaces.call(&Participant<Dim, Real>::slide, p, own, travel, state.step.dt);

      const auto unpressed = around[1] <= 1e-6 && around[2] <= 0.5;
      if (const auto flying = around[2] < spray || unpressed; any(flying)) {
        auto [velocity, flight] = fly(p, acceleration, state);
        if (any(unpressed))
          detail::spread_films(p, state, correction.cells, select(unpressed, around[2], 0), near, velocity, flight);
        for (int axis = 0; axis < Dim; ++axis) {
          own.value[axis] = select(flying, velocity[axis], own.value[axis]);
          travel[axis] = select(flying, flight[axis], travel[axis]);
          for (int row = 0; row < Dim; ++row) own.slope(row, axis) = select(flying, 0, own.slope(row, axis));
        }
      }
      rule.adopt(p, own);
      if (near) surfaces.keep_out(p, travel, 0.1, select(unpressed, 1, spray - around[2]));
      p.move(travel);
    });
  }

 private:
  /// The velocity and the displacement of particles in free flight. A closed side stops them, and a no-slip one holds
  /// them, or in a boundary layer drags them.
  template <int Dim, Precision Real, class T = Batch<Real>>
  static std::pair<Vector<T, Dim>, Vector<T, Dim>> fly(const ParticleBatch<Dim, Real>& p,
                                                       const Acceleration<Dim>& acceleration,
                                                       const StepState<Dim, Real>& state) {
    Vector<T, Dim> velocity = p.velocity() + acceleration(p) * T(state.step.kick());
    const Vector<T, Dim> wanted = velocity * T(state.step.dt);
    const Vector<T, Dim> allowed = p.within_walls(wanted);
    // By the law of the wall, with a usual friction velocity of a twentieth of its speed.
    const T lost = sqrt(velocity.cwiseProduct(velocity).sum()) *
                   T(state.step.kick() / (400 * state.scene.particle_spacing().minCoeff()));
    const T kept = state.template find<BoundaryLayer<Dim, Real>>() != nullptr ? 1 / (1 + lost) : T(0);
    for (int face = 0; face < 2 * Dim; ++face) {
      const int axis = face / 2;
      const Side<Dim>& side = state.scene.domain.side(axis, static_cast<End>(face % 2));
      const auto hits = face % 2 == 0 ? allowed[axis] > wanted[axis] : allowed[axis] < wanted[axis];
      for (int other = 0; other < Dim; ++other) {
        const T slip = velocity[other] - side.velocity[other];
        if (other == axis || side.boundary == Boundary::no_slip)
          velocity[other] = select(hits, side.velocity[other] + (other == axis ? T(0) : slip * kept), velocity[other]);
      }
    }
    Vector<T, Dim> flight;
    for (int axis = 0; axis < Dim; ++axis)
      flight[axis] = select(allowed[axis] == wanted[axis], velocity[axis] * T(state.step.dt), allowed[axis]);
    return {velocity, flight};
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
