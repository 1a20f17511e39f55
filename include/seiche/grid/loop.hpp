// The grid loop: one of the three primitives that policies are written in.
#pragma once

#include <seiche/grid/exchange.hpp>
#include <seiche/grid/field.hpp>
#include <seiche/grid/node.hpp>

#include <concepts>
#include <cstddef>
#include <limits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Reach, int Dim, class Kernel>
[[gnu::flatten]] void loop_over_block(const BlockGrid<Dim>& grid, std::size_t block, const Kernel& kernel) {
  for (int local = 0; local < block_size<Dim>; ++local) kernel(Node<Dim, Reach>{grid, block, local});
}

}  // namespace detail

/// 1 / weight, or zero for a node that has none: one whose weight is so small that its inverse overflows.
template <Precision Real>
Real inverse_weight(Real weight) {
  return weight > std::numeric_limits<Real>::min() ? 1 / weight : 0;
}

/// Calls `kernel(node)` for every node near water, on all threads. The kernel writes the targets at its own
/// node, and may read other fields up to `Reach` nodes away. Afterwards the targets' ghosts are up to date.
template <int Reach = 0, GridField First, GridField... Rest, std::invocable<Node<First::dimension, Reach>> Kernel>
  requires(Reach >= 0 && Reach <= detail::ghost_depth)
void for_each_node(const Targets<First, Rest...>& targets, const Kernel& kernel) {
  const auto& grid = grid_of(std::get<0>(targets.fields));
  grid.for_each_block([&](std::size_t block) { detail::loop_over_block<Reach>(grid, block, kernel); });
  targets.for_each([](auto& field) { detail::exchange(field, detail::Exchange::copy); });
}

}  // namespace seiche::inline SEICHE_ABI
