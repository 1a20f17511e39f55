// Takes the leading errors of an affine transfer with quadratic splines out of smooth flows.
#pragma once

#include <seiche/fluid/explicit/background.hpp>
#include <seiche/fluid/viscous_balance.hpp>
#include <seiche/transfer/concept.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::stage {

/// With quadratic splines, APIC takes (h^2 laplacian)^2 / 32 of the nodal velocity. This adds that share of the blend
/// to the nodal `change` again, inside the water. Its differences span two cells, so short waves stay as damped as they
/// were, and it keeps the momentum. It acts where a `Background` spares the particles their noise, or viscosity damps
/// it.
struct Sharpen {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    Flow<Dim, Real>& flow = state.flow;
    const int steps = state.flip > 0.8 ? 4 : 1;  // So slow a loss need not be mended at each.
    if (state.step.number % steps != 0) return;
    const bool viscous = detail::is_viscous(state);
    const auto* const background = state.template find<Background<Dim, Real>>();
    if (std::ranges::any_of(flow.materials(), &Material::is_solid) || (!viscous && background == nullptr)) return;
    double full = flow.materials()[0].liquid().density * flow.grid().cell_volume();
    for (const Material& material : flow.materials())
      full = std::min(full, material.liquid().density * flow.grid().cell_volume());

    const auto& before = state.before();
    auto masses = make_field<1>(flow, Parity::none());  // Of the nodes at which it acts.
    for_each_node<1>(into(masses), [&](const Node<Dim, 1>& node) {
      bool inner = before[node][Dim] >= 0.7 * full;
      for (int corner = 0; inner && !viscous && corner < (1 << Dim); ++corner)
        inner = background->pressure[node.neighbour(detail::unflatten<Dim>(corner, 2) - 1)][0] != 0;
      if (inner) masses[node][0] = before[node][Dim];
    });
    auto bent = make_field<Dim>(flow, Parity::none());
    const auto share = static_cast<Real>(steps * (1 - state.flip) / (32 * 16));
    for_each_node<2>(into(bent), [&, &velocity = state.velocity()](const Node<Dim, 2>& node) {
      Real least = masses[node][0];
      if (least == 0 || !detail::is_clear_of_sides(flow.grid(), node.index(), 4)) return;
      detail::for_each_face<Dim>([&](int axis, End end) {
        least = std::min(least, masses[node.neighbour(axis, 2 * detail::sign_of(end))][0]);
      });
      if (least > 0) bent[node] = bend(velocity, node) * (share * least);
    });
    if (!state.nodal.change) return;
    auto& change = *state.nodal.change;
    for_each_node<2>(into(change), [&](const Node<Dim, 2>& node) {
      if (masses[node][0] > 0) change[node] += bend(bent, node) / masses[node][0];
    });
  }

 private:
  template <int Dim, Precision Real>
  static Vector<Real, Dim> bend(const VelocityField<Dim, Real>& field, const Node<Dim, 2>& node) {
    Vector<Real, Dim> sum = field[node] * Real{-2 * Dim};
    detail::for_each_face<Dim>(
        [&](int axis, End end) { sum += field[node.neighbour(axis, 2 * detail::sign_of(end))]; });
    return sum;
  }
};

/// Adds the `viscous_balance` of quadratic splines to the nodal `velocity` and `change`. Like a `Background`, it does
/// not keep the momentum exactly, so it acts only with one.
struct BalanceNodalViscosity {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    if (state.template find<Background<Dim, Real>>() == nullptr || !detail::is_viscous(state)) return;
    const auto gain = detail::viscous_balance(state, shape::BSpline<2>{}, transfer::Affine::rule(state.flow));
    if (!state.nodal.velocity || !state.nodal.change) return;
    auto& velocity = *state.nodal.velocity;
    auto& change = *state.nodal.change;
    for_each_node(into(velocity, change), [&](const Node<Dim>& node) {
      velocity[node] += gain[node];
      change[node] += gain[node];
    });
  }
};

}  // namespace seiche::inline SEICHE_ABI::stage
