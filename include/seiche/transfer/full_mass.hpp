// The nodal velocity that the full mass matrix would give, by a series (Nairn and Hammerquist 2021).
#pragma once

#include <seiche/step/state.hpp>
#include <seiche/transfer/concept.hpp>

namespace seiche::inline SEICHE_ABI {

/// The `lumped` velocity v, with `order` - 1 corrections u += v - R u, where R maps a velocity to the particles and
/// back under the participants' constraints. Only the last R changes the total momentum, by what those take from it;
/// the particles get that back with this `share` of the correction, so it comes off the loads.
template <int Dim, Precision Real, ShapeFunction Shape>
VelocityField<Dim, Real> full_mass_velocity(StepState<Dim, Real>& state, const Shape& shape,
                                            const VelocityField<Dim, Real>& lumped, int order, double share) {
  if (order < 1 || order > 40) detail::fail("the order of the series is ", order, "; set it from 1 to 40");
  if (state.affine)
    detail::fail("stage '", state.stage, "' would add energy after an affine transfer; use it with transfer::Flip");
  auto full = make_field<Dim>(state.flow, Parity::none());
  for_each_node(into(full), [&](const Node<Dim>& node) { full[node] = lumped[node]; });
  for (int k = 2; k <= order; ++k) {
    auto back = make_field<Dim + 1>(state.flow, Parity::none());
    sweep(state.flow, into(back), [&](const ParticleBatch<Dim, Real>& p) {
      const auto at = p.stencil(shape);
      at.scatter(back, join(at.gather(full) * p.mass(), p.mass()));
    });
    state.participants.constrain(
        state.flow, {.current = back, .load_rate = k == order ? -share / state.step.kick() : 0}, state.step);
    for_each_node(into(full), [&](const Node<Dim>& node) {
      full[node] += lumped[node] - back[node].template head<Dim>() * inverse_weight(back[node][Dim]);
    });
  }
  return full;
}

}  // namespace seiche::inline SEICHE_ABI
