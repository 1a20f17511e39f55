// The background grid: its geometry, the blocks that exist, and the threads and memory that work on them.
#pragma once

#include <seiche/geometry/region/domain.hpp>
#include <seiche/grid/blocks.hpp>
#include <seiche/grid/halo.hpp>
#include <seiche/grid/links.hpp>
#include <seiche/grid/traits.hpp>
#include <seiche/parallel/pool.hpp>
#include <seiche/parallel/team.hpp>

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
class Grid {
 public:
  explicit Grid(const Domain<Dim>& domain) : domain_{domain}, cells_{domain.cells()}, spacing_{domain.spacing()} {}

  [[nodiscard]] const Domain<Dim>& domain() const { return domain_; }
  [[nodiscard]] const Index<Dim>& cells() const { return cells_; }
  [[nodiscard]] const Point<Dim>& spacing() const { return spacing_; }
  /// The least spacing: the h of the formulas.
  [[nodiscard]] double cell_size() const { return spacing_.minCoeff(); }
  [[nodiscard]] double cell_volume() const { return spacing_.prod(); }

  /// Whether a side that has no friction lets go of the water.
  void set_separating(int axis, End end, bool separating) {
    (end == End::low ? domain_.low : domain_.high)[axis].boundary = separating ? Boundary::separating : Boundary::slip;
  }

  /// Between metres and cells from the domain's low corner.
  [[nodiscard]] Point<Dim> to_cells(const Point<Dim>& position) const {
    return (position - domain_.origin).cwiseQuotient(spacing_);
  }
  [[nodiscard]] Point<Dim> to_world(const Point<Dim>& in_cells) const {
    return domain_.origin + in_cells.cwiseProduct(spacing_);
  }

 private:
  Domain<Dim> domain_;
  Index<Dim> cells_;
  Point<Dim> spacing_;
};

namespace detail {

/// Whether a cell lies in the domain.
template <int Dim>
bool holds_cell(const Grid<Dim>& grid, const Index<Dim>& cell) {
  bool inside = true;
  for (int axis = 0; axis < Dim; ++axis) inside = inside && cell[axis] >= 0 && cell[axis] < grid.cells()[axis];
  return inside;
}

/// Whether a node lies at least so many cells from each side that is not periodic.
template <int Dim>
bool is_clear_of_sides(const Grid<Dim>& grid, const Index<Dim>& node, int cells) {
  bool clear = true;
  for (int axis = 0; axis < Dim; ++axis)
    clear =
        clear && (grid.domain().is_periodic(axis) || (node[axis] >= cells && node[axis] <= grid.cells()[axis] - cells));
  return clear;
}

/// Whether a node or a cell lies less than so many cells from a side that is open or separating.
template <int Dim, Lattice On = lattice::Node>
bool is_near_loose_side(const Grid<Dim>& grid, const Index<Dim>& index, double cells, On /*lattice*/ = {}) {
  bool near = false;
  for_each_face<Dim>([&](int axis, End end) {
    const Boundary boundary = grid.domain().side(axis, end).boundary;
    const double place = index[axis] + (On::staggered(axis) ? 0.5 : 0);
    near = near || ((boundary == Boundary::open || boundary == Boundary::separating) &&
                    (end == End::low ? place : grid.cells()[axis] - place) < cells);
  });
  return near;
}

/// Whether a cell that particles have left may count as water: not beyond the domain, nor at a separating wall, which
/// the water is free to leave.
template <int Dim>
bool may_fill(const Grid<Dim>& grid, const Index<Dim>& cell) {
  bool allowed = holds_cell(grid, cell);
  for_each_face<Dim>([&](int axis, End end) {
    const bool touches = cell[axis] == (end == End::low ? 0 : grid.cells()[axis] - 1);
    allowed = allowed && !(touches && grid.domain().side(axis, end).boundary == Boundary::separating);
  });
  return allowed;
}

}  // namespace detail

/// The grid as it is stored: in blocks of 8 nodes along each axis, which exist only near water. A policy needs only
/// its geometry. A participant may work block by block, to pass over those that are far from it.
template <int Dim>
class BlockGrid : public Grid<Dim> {
 public:
  explicit BlockGrid(const Domain<Dim>& domain, const Communicator& ranks = {}) : Grid<Dim>{domain}, partition{ranks} {
    if (const auto* const transport = transport_of(ranks))
      team.keep_to(transport->machine.cores / transport->machine.ranks);
  }

  detail::Partition partition;  ///< After a change to it, `cover` must follow.
  detail::Team team;
  mutable detail::Pool pool;        ///< For what grows with the water.
  mutable detail::Pool patch_pool;  ///< For the threads' patches, whose size does not depend on the water.

  /// Makes the blocks exist whose keys any rank gives, and no others but those across periodic seams.
  void cover(std::vector<std::uint64_t>& keys) {
    detail::sort_unique(keys);
    detail::close_seams(this->domain(), keys);
    if (partition.is_split()) {
      halo_ = detail::find_halo(partition, this->domain(), keys);
      owned_.clear();
      for (const std::uint64_t key : keys) owned_.push_back(partition.owns(key));
      owned_.push_back(false);
    }
    if (keys == blocks_.keys()) return;
    if (constexpr std::size_t most = std::numeric_limits<std::uint32_t>::max() / detail::block_size<Dim>;
        keys.size() >= most) {
      detail::fail("the water covers ", keys.size(), " blocks of the grid, and the limit is ", most,
                   "; use a larger cell");
    }
    blocks_.assign(keys);
    for (int axis = 0; axis < Dim; ++axis) {
      for (const bool staggered : {false, true})
        links_[axis][staggered ? 1 : 0].assign(blocks_, this->domain(), axis, staggered);
    }
  }

  [[nodiscard]] const Communicator& ranks() const { return partition.ranks; }

  /// Those that this rank holds: its own, and its halo.
  [[nodiscard]] const detail::Blocks<Dim>& blocks() const { return blocks_; }
  [[nodiscard]] bool owns(std::size_t block) const { return owned_.empty() || owned_[block]; }
  [[nodiscard]] const detail::Routes& halo() const { return halo_; }
  [[nodiscard]] const detail::Links<Dim>& links(int axis, bool staggered) const {
    return links_[axis][staggered ? 1 : 0];
  }

  /// Calls `work(block)` on all threads, in shares that are worth waking a thread for.
  template <class Work>
  void for_each_block(const Work& work) const {
    constexpr int nodes_in_share = 8192;
    team.for_each(blocks_.count(), nodes_in_share / detail::block_size<Dim>,
                  [&](std::size_t block, int) { work(block); });
  }

  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = pool.bytes() + patch_pool.bytes() + halo_.bytes();
    for (const auto& [plain, staggered] : links_) total += plain.bytes() + staggered.bytes();
    return total;
  }

 private:
  detail::Blocks<Dim> blocks_;
  std::vector<bool> owned_;  ///< Of each block and of the void; empty on one rank.
  detail::Routes halo_;
  std::array<std::array<detail::Links<Dim>, 2>, Dim> links_;
};

}  // namespace seiche::inline SEICHE_ABI
