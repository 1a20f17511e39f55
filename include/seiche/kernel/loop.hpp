// The grid loop: one of the three primitives that policies are written in.
#pragma once

#include <seiche/grid/exchange.hpp>
#include <seiche/grid/field.hpp>
#include <seiche/grid/node.hpp>
#include <seiche/parallel/ordered.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Reach, int Dim, class Kernel>
[[gnu::flatten]] void loop_over_block(const BlockGrid<Dim>& grid, std::size_t block, const Kernel& kernel) {
  for (int local = 0; local < block_size<Dim>; ++local) kernel(Node<Dim, Reach>{grid, block, local});
}

/// The least and the greatest index of the nodes of `field` that do not just repeat others, across a periodic side or
/// in a mirror.
template <GridField Values, int Dim = Values::dimension>
std::array<Index<Dim>, 2> originals_of(const Values& field) {
  const Grid<Dim>& grid = field.grid();
  std::array<Index<Dim>, 2> range{Index<Dim>(-block_shift), Index<Dim>(std::numeric_limits<int>::max() - block_side)};
  for (int axis = 0; axis < Dim; ++axis) {
    const bool periodic = grid.domain().is_periodic(axis);
    const auto repeats = [&](End end) {
      return periodic || (field.parity().mirrored && grid.domain().side(axis, end).is_wall());
    };
    if (repeats(End::low)) range[0][axis] = 0;
    if (repeats(End::high))
      range[1][axis] = grid.cells()[axis] - (periodic || Values::LatticeType::staggered(axis) ? 1 : 0);
  }
  return range;
}

template <GridField Values, int Dim = Values::dimension>
bool is_image(const Values& field, const Index<Dim>& node) {
  const auto [first, last] = originals_of(field);
  return min(max(node, first), last) != node;
}

/// Like a grid loop, but the ghosts and the halo keep what the kernel gives them.
template <GridField Values, class Kernel>
void fill_nodes(Values& field, const Kernel& kernel) {
  field.grid().for_each_block([&](std::size_t block) { loop_over_block<0>(field.grid(), block, kernel); });
}

enum class Held : std::uint8_t { own, halo };

/// Visits the cells of the domain whose value is not zero, on one thread and in the order of their storage. They are
/// this rank's own, or else those of its halo.
template <int Dim, Precision Real, class Visit>
void for_each_marked_cell(const Field<Dim, Real, 1, lattice::Cell>& marks, const Visit& visit, Held held = Held::own) {
  const BlockGrid<Dim>& grid = marks.grid();
  for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
    if (grid.owns(block) != (held == Held::own)) continue;
    for (int local = 0; local < block_size<Dim>; ++local) {
      const Node<Dim, 1> cell{grid, block, local};
      if (marks[cell][0] != 0 && holds_cell(grid, cell.index())) visit(cell);
    }
  }
}

}  // namespace detail

/// 1 / weight, or zero for a node that has none: one whose weight is so small that its inverse overflows.
template <Precision Real>
Real inverse_weight(Real weight) {
  return weight > std::numeric_limits<Real>::min() ? 1 / weight : 0;
}

/// Calls `kernel(node)` for every node near water, on all threads. The kernel writes the targets at its own
/// node, and may read other fields up to `Reach` nodes away. Afterwards the targets' ghosts are up to date.
/// Several ranks may each call it for one node, so it must read nothing that differs between them.
template <int Reach = 0, GridField First, GridField... Rest, std::invocable<Node<First::dimension, Reach>> Kernel>
  requires(Reach >= 0 && Reach <= detail::ghost_depth)
void for_each_node(const Targets<First, Rest...>& targets, const Kernel& kernel) {
  const auto& grid = std::get<0>(targets.fields).grid();
  // Without a reach, a rank has all that it needs to work out its halo, which spares it the messages.
  grid.for_each_block([&](std::size_t block) {
    if (Reach == 0 || grid.owns(block)) detail::loop_over_block<Reach>(grid, block, kernel);
  });
  targets.for_each([](auto& field) {
    if (Reach > 0) detail::share_halo(field);
    detail::exchange_at_sides(field, detail::Exchange::copy);
  });
}

/// Combines the vectors of doubles that `kernel(node)` returns, over the nodes of `field` but for the images of
/// others. The order is fixed, so the result has the same bits on any number of threads.
template <Reduction By = reduction::Sum, GridField Values, std::invocable<Node<Values::dimension>> Kernel>
auto reduce_nodes(const Values& field, const Kernel& kernel) {
  constexpr int dim = Values::dimension;
  constexpr int channels = detail::components<std::invoke_result_t<Kernel, Node<dim>>>;
  const BlockGrid<dim>& grid = field.grid();
  const auto add_block = [&, range = detail::originals_of(field)](
                             std::size_t block, int, Vector<double, channels>& total) __attribute__((flatten)) {
    if (!grid.owns(block)) return;
    const Index<dim> origin = grid.blocks().first_node(block);
    Vector<double, channels> sum = total;
    detail::for_each_index<dim>(
        max(range[0] - origin, 0), min(range[1] - origin, detail::block_side - 1), [&](const Index<dim>& local) {
          const auto values = kernel(Node<dim>{grid, block, detail::flatten(local, detail::block_side)});
          for (int i = 0; i < channels; ++i) sum[i] = By::combine(sum[i], double{values[i]});
        });
    total = sum;
  };
  return grid.ranks().template reduce<By>(
      detail::reduce_in_order<By, channels>(grid.team, grid.blocks().count(), true, add_block));
}

}  // namespace seiche::inline SEICHE_ABI
