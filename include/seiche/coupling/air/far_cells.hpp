// Which cells are free for air, in the blocks that the grid lacks since no water is near.
#pragma once

#include <seiche/step/participants.hpp>

#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class FarCells {
  using Mask = CellPiece<Dim>::Mask;

 public:
  /// While nothing moves, a block is measured only once.
  void forget() { known_.clear(); }

  template <Precision Real>
  Mask operator()(const Grid<Dim>& grid, const Participants<Dim, Real>& others, std::uint64_t key) {
    if (!others.demands().surface) return ~Mask{};
    auto found = std::ranges::lower_bound(known_, key, {}, &CellPiece<Dim>::key);
    if (found == known_.end() || found->key != key) {
      found = known_.insert(found, {key});
      measure(grid, others, coordinates_of<Dim>(key) * block_side - block_shift, 0, block_side, found->cells);
    }
    return found->cells;
  }

 private:
  /// Halves a cube of cells until no surface comes near it.
  template <Precision Real>
  static void measure(const Grid<Dim>& grid, const Participants<Dim, Real>& others, const Index<Dim>& origin,
                      const Index<Dim>& first, int side, Mask& free) {
    const double radius = grid.spacing().norm() * (side - 1) / 2;
    const Point<Dim> centre = grid.to_world(Point<Dim>((origin + first) * 2 + side) / 2);
    if (const double gap = others.clearance(centre, radius + grid.cell_size()); gap > radius) {
      for_each_index<Dim>(first, first + (side - 1),
                          [&](const Index<Dim>& cell) { free[flatten(cell, block_side)] = true; });
    } else if (gap > -radius && side > 1) {
      for (int part = 0; part < (1 << Dim); ++part)
        measure(grid, others, origin, first + unflatten<Dim>(part, 2) * (side / 2), side / 2, free);
    }
  }

  std::vector<CellPiece<Dim>> known_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
