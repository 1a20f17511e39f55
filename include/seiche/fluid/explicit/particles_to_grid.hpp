// The first half of an explicit step: the nodes' new velocity (Li 2014, section 2; Chen 2018, section 4).
#pragma once

#include <seiche/fluid/explicit/background.hpp>
#include <seiche/fluid/explicit/stress.hpp>
#include <seiche/fluid/survey.hpp>
#include <seiche/transfer/scatter_momentum.hpp>

#include <algorithm>
#include <functional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// An earlier stage may hand this on, for a force on the nodes that depends on their old momentum.
template <int Dim, Precision Real>
struct NodalDamping {
  std::function<void(const MomentumField<Dim, Real>& before, MomentumField<Dim, Real>& after)> apply;
};

namespace detail {

template <int Dim, Precision Real>
void blend_on_grid(StepState<Dim, Real>& state, MomentumField<Dim, Real>& before, MomentumField<Dim, Real>& after,
                   NodalFields<Dim, Real>& made) {
  for_each_node(into(after), [&](const Node<Dim>& node) { after[node] += before[node]; });
  if (const auto* const damping = state.template find<NodalDamping<Dim, Real>>()) damping->apply(before, after);
  state.participants.constrain(state.flow, {after, &before, state.flip, state.step.kick()}, state.step);
  auto& change = made.change.emplace(make_field<Dim>(state.flow, Parity::none()));
  for_each_node(into(change), [&, flip = static_cast<Real>(state.flip)](const Node<Dim>& node) {
    const Vector<Real, Dim + 1> gained = after[node] - flip * before[node];
    change[node] = gained.template head<Dim>() * inverse_weight(after[node][Dim]);
  });
}

template <int Dim, Precision Real>
void leave_out(const Background<Dim, Real>& background, const ParticleBatch<Dim, Real>& p,
               Vector<Batch<Real>, Dim>& acceleration, Stress<Dim, Real>& stress) {
  const auto [pressure, slope] = p.stencil(shape::BSpline<2>{}, lattice::Cell{}).gather_gradient(background.pressure);
  const Batch<Real> specific_volume = p.volume() / p.mass();
  stress.pressure -= pressure[0];
  for (int axis = 0; axis < Dim; ++axis) {
    stress.total(axis, axis) += pressure[0];
    acceleration[axis] -= slope(0, axis) * specific_volume;
  }
}

template <int Dim, Precision Real, ShapeFunction Shape, Quadrature Rule, class Transfer, class StressRule>
void solve_momentum(StepState<Dim, Real>& state, const Shape& shape, const Rule& quadrature, const Transfer& transfer,
                    const StressRule& rule) {
  using T = Batch<Real>;
  Flow<Dim, Real>& flow = state.flow;
  const Acceleration<Dim>& acceleration = state.acceleration();
  const auto surfaces = state.participants.surfaces();
  const double kick = state.step.kick();
  const auto* const background = state.template find<Background<Dim, Real>>();
  state.for_each_velocity_field([&](NodalFields<Dim, Real>& made) {
    auto after = make_field<Dim + 1>(flow, Parity::none());
    const auto forces = [&, stress_of = rule(state, shape, transfer)](const ParticleBatch<Dim, Real>& p) {
      Vector<T, Dim> weight = acceleration(p);
      Stress<Dim, Real> stress = stress_of(p);
      if (background != nullptr) leave_out(*background, p, weight, stress);
      if (surfaces.reach(p)) [[unlikely]]
        surfaces.bear(p, stress.pressure, weight, stress.total);
      return std::pair<Vector<T, Dim>, Matrix<T, Dim>>{weight * (p.mass() * T(kick)),
                                                       stress.total * (p.volume() * T(-kick))};
    };
    if constexpr (Transfer::least_squares) {
      scatter_momentum(flow, shape, quadrature, transfer, forces, after);
      state.participants.constrain(flow, {after, nullptr, 0, kick}, state.step);
    } else {
      auto& before = made.before.emplace(make_field<Dim + 1>(flow, Parity::none()));
      scatter_momentum(flow, shape, quadrature, transfer, forces, after, before);
      blend_on_grid(state, before, after, made);
    }
    made.velocity.emplace(velocity_of(flow, after));
  });
}

}  // namespace detail

namespace stage {

/// Sets `flip`, and makes the nodal `velocity`; for a blend, also `before` and `change`.
template <ShapeFunction Shape, Quadrature Rule, VelocityTransfer Transfer, class StressRule>
struct ParticlesToGrid {
  static_assert(Shape::width > 1, "a shape one node wide has no gradient, so it cannot carry a force");
  static_assert(Shape::width > 2 || !Transfer::least_squares,
                "the least-squares gradient of a linear shape is its own gradient; use transfer::Affine with pic = 1");
  static constexpr const char* archive_name = "quadrature";

  Shape shape;
  Rule quadrature;
  Transfer transfer;
  StressRule stress;
  double pic = Transfer::pic;
  double pic_rate = 0;     ///< A further share of PIC, for each cell that sound crosses in the step.
  double min_damping = 1;  ///< A share of that rate, as a floor under the step's `damping`.

  void add_columns(auto& flow) const { static_cast<void>(transfer.rule(flow)); }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    const double rate = pic_rate * std::max(state.step.damping.pic, min_damping);
    const double crossing = rate * greatest_sound_speed(state.flow) * state.step.dt / state.flow.grid().cell_size();
    state.flip = std::max(1 - pic - crossing, 0.0);
    state.affine = Transfer::affine;
    state.nodal.remapped.reset();  // An earlier one would pass for the particles' new velocity.
    detail::solve_momentum(state, shape, quadrature, transfer.rule(state.flow), stress);
  }

  void archive(Archive& archive)
    requires Archivable<Rule>
  {
    quadrature.archive(archive);
  }
};

template <class Shape, class Rule, class Transfer, class StressRule, class... Rest>
ParticlesToGrid(Shape, Rule, Transfer, StressRule, Rest...) -> ParticlesToGrid<Shape, Rule, Transfer, StressRule>;

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
