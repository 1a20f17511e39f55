// Damps the velocities that one Gauss point in a cell cannot see (Flanagan and Belytschko 1981).
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/step/step.hpp>

#include <algorithm>
#include <array>
#include <bit>

namespace seiche::inline SEICHE_ABI::detail {

/// Turns values at the corners of a cell into their parts in the modes 1, x, y, xy and so on.
template <class Value, std::size_t Corners>
void to_modes(std::array<Value, Corners>& values) {
  for (std::size_t bit = 1; bit < Corners; bit *= 2) {
    for (std::size_t low = 0; low < Corners; ++low) {
      if ((low & bit) != 0) continue;
      const Value high = values[low | bit];
      values[low | bit] = values[low] - high;
      values[low] += high;
    }
  }
}

/// In each cell, takes `share` of the modes that are products of coordinates out of `momentum`, as if each corner had
/// the mass of the lightest; the share is that of 2D, where a node has four cells. The velocities are those of
/// `before`. It keeps the momentum.
template <int Dim, Precision Real>
[[gnu::noinline]] void damp_hourglass(Flow<Dim, Real>& flow, const MomentumField<Dim, Real>& before,
                                      MomentumField<Dim, Real>& momentum, double share) {
  constexpr unsigned corners = 1U << Dim;
  constexpr int modes = corners - 1 - Dim;
  if constexpr (modes > 0) {
    using Velocity = Vector<Real, Dim>;
    const Grid<Dim>& grid = flow.grid();
    auto nodes = make_field<Dim + 1>(flow, Parity::none());  // The velocity, and the mass with that of its images.
    for_each_node(into(nodes), [&](const Node<Dim>& node) {
      Real mass = before[node][Dim];
      if (mass == 0) return;
      nodes[node] = before[node] * inverse_weight(mass);
      for_each_face<Dim>([&, index = node.index()](int axis, End end) {
        if (index[axis] == (end == End::low ? 0 : grid.cells()[axis]) && grid.domain().side(axis, end).is_wall())
          mass *= 2;
      });
      nodes[node][Dim] = mass;
    });
    auto impulses = make_field<modes * Dim, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(impulses), [&](const Node<Dim, 1>& cell) {
      Real mass = nodes[cell][Dim];
      if (mass == 0) return;
      std::array<Velocity, corners> values;
#pragma GCC unroll 8
      for (unsigned corner = 0; corner < corners; ++corner) {
        const Address node = cell.neighbour(unflatten<Dim>(corner, 2));
        mass = std::min(mass, nodes[node][Dim]);
        values[corner] = nodes[node].template head<Dim>();
      }
      to_modes(values);
      for (unsigned mode = 0, next = 0; mode < corners; ++mode) {
        if (std::popcount(mode) > 1)
          impulses[cell].template segment<Dim>(Dim * next++) =
              values[mode] * (mass * Real(4 * share / corners / corners));
      }
    });
    for_each_node<1>(into(momentum), [&](const Node<Dim, 1>& node) {
      if (before[node][Dim] == 0) return;
      Velocity sum = Velocity::Zero();
#pragma GCC unroll 8
      for (unsigned corner = 0; corner < corners; ++corner) {
        const auto impulse = impulses[node.neighbour(Index<Dim>(0) - unflatten<Dim>(corner, 2))];
#pragma GCC unroll 8
        for (unsigned mode = 0, next = 0; mode < corners; ++mode) {
          if (std::popcount(mode) > 1)
            sum += impulse.template segment<Dim>(Dim * next++) * Real(std::popcount(mode & corner) % 2 == 0 ? 1 : -1);
        }
      }
      momentum[node].template head<Dim>() -= sum;
    });
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
