// The eddy viscosity of boundary layers, in an explicit step.
#pragma once

#include <seiche/fluid/turbulence.hpp>

namespace seiche::inline SEICHE_ABI::stage {

/// With a `BoundaryLayer`, adds the impulse of its eddies to the nodal `velocity` and `change`.
template <int Dim>
struct MixNodes : detail::MixingLength<Dim> {
  static constexpr const char* archive_name = "fluid";

  template <Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    if (state.template find<BoundaryLayer<Dim, Real>>() == nullptr || !state.nodal.velocity || !state.nodal.change)
      return;
    auto& velocity = *state.nodal.velocity;
    auto& change = *state.nodal.change;
    const auto gain = this->gain(
        state, [&](const detail::Address& node) -> Vector<Real, Dim> { return velocity[node]; },
        [&before = state.before()](const detail::Address& node) { return before[node][Dim]; });
    for_each_node(into(velocity, change), [&](const Node<Dim>& node) {
      velocity[node] += gain[node];
      change[node] += gain[node];
    });
  }
};

}  // namespace seiche::inline SEICHE_ABI::stage
