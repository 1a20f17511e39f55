// Gives smooth flows back what the blend with APIC takes from them.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/step/participants.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::stage {

/// With quadratic splines, APIC takes (h^2 laplacian)^2 / 32 of the nodal velocity. This adds that share of the blend
/// to the nodal `change` again, inside the water. Its differences span two cells, so short waves stay as damped as they
/// were, and it keeps the momentum. Only viscous liquids get it: in water, nothing else would damp the particles'
/// noise.
struct Sharpen {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    Flow<Dim, Real>& flow = state.flow;
    const auto is_viscous = [&](const Material& material) {
      const Liquid& liquid = material.liquid();
      return liquid.viscosity > 1e-3 * liquid.density * liquid.sound_speed * flow.grid().cell_size();
    };
    if (!std::ranges::all_of(flow.materials(), is_viscous)) return;
    const double full = flow.materials()[0].liquid().density * flow.grid().cell_volume();
    const auto share = static_cast<Real>((1 - state.flip) / (32 * 16));
    state.for_each_velocity_field([&](NodalFields<Dim, Real>& made) {
      const auto& before = state.before();
      const auto bend = [](const auto& field, const Node<Dim, 2>& node) {
        Vector<Real, Dim> sum = field[node] * Real{-2 * Dim};
        detail::for_each_face<Dim>(
            [&](int axis, End end) { sum += field[node.neighbour(axis, 2 * detail::sign_of(end))]; });
        return sum;
      };
      auto bent = make_field<Dim>(flow, Parity::none());
      for_each_node<2>(into(bent), [&, &velocity = state.velocity()](const Node<Dim, 2>& node) {
        Real least = before[node][Dim];
        if (least < 0.7 * full) return;
        detail::for_each_face<Dim>([&](int axis, End end) {
          least = std::min(least, before[node.neighbour(axis, 2 * detail::sign_of(end))][Dim]);
        });
        if (least >= 0.7 * full && detail::is_clear_of_sides(flow.grid(), node.index(), 4))
          bent[node] = bend(velocity, node) * (share * least);
      });
      auto& change = made.change.emplace(make_field<Dim>(flow, Parity::none()));
      for_each_node<2>(into(change), [&, &blended = state.change()](const Node<Dim, 2>& node) {
        change[node] = blended[node];
        if (before[node][Dim] >= 0.7 * full) change[node] += bend(bent, node) / before[node][Dim];
      });
    });
  }
};

}  // namespace seiche::inline SEICHE_ABI::stage
