// One node of the grid, as a grid loop hands it out.
#pragma once

#include <seiche/grid/grid.hpp>
#include <seiche/grid/traits.hpp>

#include <cstddef>
#include <optional>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Where a node's values are stored, in every field.
struct Address {
  std::size_t value;
};

}  // namespace detail

/// `field[node]` is the node's value. On the cell or a face lattice, node i stands for cell i.
template <int Dim, int Reach = 0>
class Node : public detail::Address {
 public:
  Node(const BlockGrid<Dim>& grid, std::size_t block, int local)
      : Address{block * detail::block_size<Dim> + local}, grid_{&grid}, block_{block}, local_{local} {}

  /// Below zero or above the number of cells for a ghost.
  [[nodiscard]] Index<Dim> index() const { return grid_->blocks().first_node(block_) + within_block(); }

  /// Where its value on this lattice lies.
  template <Lattice On = lattice::Node>
  [[nodiscard]] Point<Dim> position(On /*lattice*/ = {}) const {
    const Index<Dim> whole = index();
    return grid_->to_world(Point<Dim>::from([&](int axis) { return whole[axis] + (On::staggered(axis) ? 0.5 : 0); }));
  }

  /// The node `offset` away, for reading. Where no water is near, it reads as blank.
  [[nodiscard]] detail::Address neighbour(const Index<Dim>& offset) const
    requires(Reach > 0)
  {
    for (int axis = 0; axis < Dim; ++axis) {
      if (offset[axis] > Reach || offset[axis] < -Reach) {
        detail::fail("a grid loop of reach ", Reach, " read ", int{offset[axis]}, " nodes away; declare that reach");
      }
    }
    return {grid_->blocks().address(block_, within_block() + offset)};
  }

  [[nodiscard]] detail::Address neighbour(int axis, int steps) const
    requires(Reach > 0)
  {
    Index<Dim> offset;
    for (int other = 0; other < Dim; ++other) offset[other] = other == axis ? steps : 0;
    return neighbour(offset);
  }

  /// A neighbour as a node of its own, whose index and neighbours can be asked for if water is near it.
  [[nodiscard]] Node at(const detail::Address& other) const {
    return {*grid_, other.value / detail::block_size<Dim>, static_cast<int>(other.value % detail::block_size<Dim>)};
  }

 private:
  [[nodiscard]] Index<Dim> within_block() const { return detail::unflatten<Dim>(local_, detail::block_side); }

  const BlockGrid<Dim>* grid_;
  std::size_t block_;
  int local_;
};

namespace detail {

/// Whether `holds(other)` for a node and for all that touch it.
template <int Dim, class Test>
bool all_around(const Node<Dim, 1>& node, const Test& holds) {
  bool all = true;
  for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                      [&](const Index<Dim>& offset) { all = all && holds(node.neighbour(offset)); });
  return all;
}

/// Empty where no water is near.
template <int Dim>
std::optional<Node<Dim, 1>> find_node(const BlockGrid<Dim>& grid, const Index<Dim>& index) {
  const std::size_t block = grid.blocks().find(Index<Dim>::from([&](int axis) { return block_of(index[axis]); }));
  if (block == grid.blocks().count()) return std::nullopt;
  return Node<Dim, 1>{grid, block, flatten(index - grid.blocks().first_node(block), block_side)};
}

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
