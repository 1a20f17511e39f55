// The nodes' velocity before the projection (Li 2022, Eq. 11, weighted by mass), with the viscous impulse.
#pragma once

#include <seiche/fluid/turbulence.hpp>
#include <seiche/fluid/viscous_balance.hpp>
#include <seiche/transfer/scatter_momentum.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// The last channel of a velocity is 1 at the nodes that have one.
template <int Dim, Precision Real>
struct Prediction {
  Field<Dim, Real, Dim + 1> velocity;  ///< Before the projection, and then after it.
  Field<Dim, Real, 1> masses;          ///< The nodes' own, which the sides have not folded.
  /// For FLIP: the velocity without any force; then the change from it, with the share of FLIP as its last channel.
  std::optional<Field<Dim, Real, Dim + 1>> change{};
};

namespace detail {

/// The greatest nu dt / h^2 at which the viscous force is stable with every shape. Without the affine term, the nodes
/// do not get back the short waves whose stress the particles remember, and that stress must die away by itself.
template <VelocityTransfer Transfer>
inline constexpr double max_diffusion_number = Transfer::affine ? 0.3 : 0.125;

/// The affine slope serves as the strain rate too, as it does for `transfer::Mls`.
template <VelocityTransfer Transfer, int Dim, Precision Real>
auto projection_rule(const Transfer& transfer, Flow<Dim, Real>& flow) {
  if constexpr (std::same_as<decltype(transfer.rule(flow)), transfer::Affine::Rule<Dim, Real>>) {
    return transfer::Mls::rule(flow);
  } else {
    return transfer.rule(flow);
  }
}

template <class Values>
Values* pointer_to(std::optional<Values>& field) {
  return field ? &*field : nullptr;
}

template <int Dim, Precision Real>
void divide_by_mass(Field<Dim, Real, Dim + 1>& field) {
  for_each_node(into(field), [&](const Node<Dim>& node) {
    const Real inverse = inverse_weight(field[node][Dim]);
    field[node] = join(field[node].template head<Dim>() * inverse, Real(inverse > 0 ? 1 : 0));
  });
}

}  // namespace detail

namespace stage {

/// Sets `flip`, and hands on the `Prediction`.
template <ShapeFunction Shape, Quadrature Rule, VelocityTransfer Transfer>
struct Predict {
  static_assert(Shape::width > 1, "a shape one node wide has no gradient, so it cannot carry a force");
  static constexpr const char* archive_name = "quadrature";

  Shape shape;
  Rule quadrature;
  Transfer transfer;
  double pic = 1;       ///< In a natural step.
  double pic_time = 0;  ///< If not 0, the share of PIC is the step over this.

  void add_columns(auto& flow) const { static_cast<void>(detail::projection_rule(transfer, flow)); }

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    using T = Batch<Real>;
    constexpr bool least_squares = Transfer::affine && Shape::width > 2;
    Flow<Dim, Real>& flow = state.flow;
    const double kick = state.step.kick();
    state.flip = 1 - (pic_time > 0 ? std::min(state.step.dt / pic_time, 1.0)
                                   : pic * state.step.share(std::max(state.step.dt, kick)));
    const auto rule = detail::projection_rule(transfer, flow);
    const auto viscous = [&](const ParticleBatch<Dim, Real>& p) {
      const Matrix<T, Dim> stress = viscous_stress(flow.materials()[p.material()], rule.strain_rate(p));
      return std::pair<Vector<T, Dim>, Matrix<T, Dim>>{Vector<T, Dim>::Zero(), stress * (p.volume() * T(-kick))};
    };
    auto& made = state.template put<Prediction<Dim, Real>>(make_field<Dim + 1>(flow, Parity::none()),
                                                           make_field<1>(flow, Parity::none()));
    auto& after = made.velocity;
    const bool flips = state.flip > 0 || (state.step.damping.pic < 1 && state.participants.demands().surface);
    if (flips || !least_squares) {
      auto& before = made.change.emplace(make_field<Dim + 1>(flow, Parity::none()));
      detail::scatter_momentum(flow, shape, quadrature, rule, viscous, after, before);
      if constexpr (Shape::width == 2) limit_diffusion(flow, kick, before, after);
      for_each_node(into(after), [&](const Node<Dim>& node) { after[node] += before[node]; });
    } else if constexpr (least_squares) {
      detail::scatter_momentum(flow, shape, quadrature, rule, viscous, after);
    }
    for_each_node(into(made.masses), [&](const Node<Dim>& node) { made.masses[node][0] = after[node][Dim]; });
    state.participants.constrain(flow, {after, detail::pointer_to(made.change), state.flip, kick}, state.step);
    detail::divide_by_mass<Dim>(after);
    if (!flips) made.change.reset();
    if (made.change) detail::divide_by_mass<Dim>(*made.change);
  }

  void archive(Archive& archive)
    requires Archivable<Rule>
  {
    quadrature.archive(archive);
  }

 private:
  /// The slope of a linear shape does not vanish with its weight, so viscosity can be unstable at a light node. Each
  /// takes the share of its impulse that keeps its own diffusion number within the limit.
  template <int Dim, Precision Real>
  void limit_diffusion(Flow<Dim, Real>& flow, double kick, const MomentumField<Dim, Real>& momentum,
                       MomentumField<Dim, Real>& impulse) const {
    using T = Batch<Real>;
    auto needed = make_field<1>(flow, Parity::none());
    const double factor =
        kick / std::pow(flow.grid().cell_size(), 2) / (1 << Dim) / detail::max_diffusion_number<Transfer>;
    sweep(flow, into(needed), [&](const ParticleBatch<Dim, Real>& p) {
      const T mass = p.volume() * T(flow.materials()[p.material()].liquid().viscosity * factor);
      p.stencil(shape).for_each_pair([&](const auto& pair) { pair.scatter(needed, join(mass)); });
    });
    for_each_node(into(impulse), [&](const Node<Dim>& node) {
      if (momentum[node][Dim] < needed[node][0]) impulse[node] *= momentum[node][Dim] / needed[node][0];
    });
  }
};

/// Mends the `Prediction` of a viscous liquid.
template <ShapeFunction Shape, VelocityTransfer Transfer>
struct BalanceViscosity {
  Shape shape;
  Transfer transfer;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    if (!detail::is_viscous(state)) return;
    const auto gain = detail::viscous_balance(state, shape, detail::projection_rule(transfer, state.flow));
    auto& velocity = state.template get<Prediction<Dim, Real>>().velocity;
    for_each_node(into(velocity), [&](const Node<Dim>& node) { velocity[node].template head<Dim>() += gain[node]; });
  }
};

/// With a `BoundaryLayer`, adds the impulse of its eddies to the `Prediction`.
template <int Dim>
struct MixPrediction : detail::MixingLength<Dim> {
  static constexpr const char* archive_name = "fluid";

  template <Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    if (state.template find<BoundaryLayer<Dim, Real>>() == nullptr) return;
    auto& prediction = state.template get<Prediction<Dim, Real>>();
    auto& velocity = prediction.velocity;
    auto masses = make_field<1>(state.flow);
    detail::fill_nodes(masses, [&](const Node<Dim>& node) {
      if (!detail::is_image(prediction.masses, node.index())) masses[node] = prediction.masses[node];
    });
    detail::exchange(masses, detail::Exchange::fold_and_copy);
    const auto gain = this->gain(
        state, [&](const detail::Address& node) -> Vector<Real, Dim> { return velocity[node].template head<Dim>(); },
        [&](const detail::Address& node) { return masses[node][0]; });
    for_each_node(into(velocity), [&](const Node<Dim>& node) { velocity[node].template head<Dim>() += gain[node]; });
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
