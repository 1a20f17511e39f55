// The sweep over points at fixed places in cells, such as Gauss points. Its kernels transfer as those of particles do.
#pragma once

#include <seiche/kernel/sweep.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

namespace seiche::inline SEICHE_ABI {

/// One point in each of a few cells, one in each SIMD lane.
template <int Dim, Precision Real>
class CellBatch {
 public:
  using Scalar = Batch<Real>;

  /// The points at the same place in the same cells; `within` runs from 0 to 1 along each axis.
  [[nodiscard]] CellBatch at(const Point<Dim>& within) const {
    CellBatch moved = *this;
    for (int axis = 0; axis < Dim; ++axis) moved.place_[axis] = floor(place_[axis]) + within[axis];
    return moved;
  }

  template <ShapeFunction Shape, Lattice On = lattice::Node>
  [[nodiscard]] Stencil<Dim, Real, Shape, On> stencil(const Shape& shape, On /*lattice*/ = {}) const {
    return {shape, place_.data(), *spacing_, *visit_, count_};
  }

  /// For the sweep: the centres of these cells of a bin.
  CellBatch(std::span<const Index<Dim>> cells, const detail::Spacing<Dim, Real>& spacing,
            const detail::Visit<Dim>& visit)
      : spacing_{&spacing}, visit_{&visit}, count_{static_cast<int>(cells.size())} {
    for (int axis = 0; axis < Dim; ++axis) {
      for (int lane = 0; lane < lanes<Real>; ++lane)
        place_[axis][lane] = static_cast<Real>(cells[std::min(lane, count_ - 1)][axis] + 0.5);
    }
  }

 private:
  std::array<Scalar, Dim> place_;  ///< In cells from the bin's corner.
  const detail::Spacing<Dim, Real>* spacing_;
  const detail::Visit<Dim>* visit_;
  int count_;
};

namespace detail {

/// This rank's marked cells of the domain that lie in one bin, from its corner.
template <int Dim, Precision Real>
struct MarkedCells {
  std::array<Index<Dim>, block_size<Dim>> cells;
  std::size_t count = 0;
  Visit<Dim> visit;

  [[gnu::noinline]] MarkedCells(const Field<Dim, Real, 1, lattice::Cell>& marks, const Index<Dim>& bin) {
    const BlockGrid<Dim>& grid = marks.grid();
    const Index<Dim> last = min(grid.cells() - bin * block_side, block_side) - 1;
    Index<Dim> low = block_side;
    Index<Dim> high = 0;
    for (int corner = 0; corner < (1 << Dim); ++corner) {
      const Index<Dim> half = unflatten<Dim>(corner, 2);
      visit.blocks[corner] = grid.blocks().find(bin + half);
      if (!grid.owns(visit.blocks[corner])) continue;
      const std::size_t first = std::size_t{visit.blocks[corner]} * block_size<Dim>;
      for_each_index<Dim>(half * block_shift, min(half * block_shift + block_shift - 1, last), [&](const auto& cell) {
        if (marks[{first + flatten<Dim>(cell + block_shift - half * block_side, block_side)}][0] == 0) return;
        cells[count++] = cell;
        low = min(low, cell);
        high = max(high, cell);
      });
    }
    visit.low = Point<Dim>(low);
    visit.high = Point<Dim>(high + 1);
  }
};

/// Fills `ranks` with the bins that reach a block, each as its colour above its key, and returns them in order.
template <int Dim>
[[gnu::noinline]] std::span<std::uint64_t> bins_by_colour(const BlockGrid<Dim>& grid, std::uint64_t* ranks) {
  std::uint64_t* end = ranks;
  for (std::size_t block = 0; block < grid.blocks().count(); ++block) {
    for (int corner = 0; corner < (1 << Dim); ++corner) {
      const Bin<Dim> bin{grid.blocks().coordinates(block) - unflatten<Dim>(corner, 2)};
      if (holds_cell(grid, bin.coordinates * block_side)) *end++ = bin.rank();
    }
  }
  std::sort(ranks, end);
  return {ranks, std::unique(ranks, end)};
}

}  // namespace detail

/// Calls `kernel(centres)` for the cells of the domain whose value in `marks` is not zero, in batches and on all
/// threads. Each marked cell must hold a particle. The kernel gathers and scatters as in a sweep over particles.
template <int Dim, Precision Real, GridField... Fields, std::invocable<const CellBatch<Dim, Real>&> Kernel>
void sweep_cells(Flow<Dim, Real>& flow, const Field<Dim, Real, 1, lattice::Cell>& marks,
                 const Targets<Fields...>& targets, const Kernel& kernel) {
  detail::Store<Dim>& store = store_of(flow);
  const auto loan = store.grid.pool.borrow((store.grid.blocks().count() << Dim) * sizeof(std::uint64_t));
  const std::span<const std::uint64_t> bins = detail::bins_by_colour(store.grid, loan.template as<std::uint64_t>());
  const detail::Spacing<Dim, Real> spacing{store.grid.spacing()};
  store.revision += bins.size() + 1;
  detail::scatter_to(targets, [&] {
    const auto colour = [&](std::size_t bin) { return bins[bin] >> (3 * detail::key_bits); };
    detail::for_each_by_colour<Dim>(store.grid.team, bins.size(), colour, [&](std::size_t bin, int thread) {
      detail::MarkedCells<Dim, Real> marked{marks, detail::coordinates_of<Dim>(bins[bin])};
      if (marked.count == 0) return;
      marked.visit.stamp = store.revision - bin;
      marked.visit.thread = thread;
      detail::with_patches(targets, marked.visit, [&]() __attribute__((noinline, flatten)) {
        for (std::size_t first = 0; first < marked.count; first += lanes<Real>) {
          const std::size_t size = std::min<std::size_t>(marked.count - first, lanes<Real>);
          kernel(CellBatch<Dim, Real>{{&marked.cells[first], size}, spacing, marked.visit});
        }
      });
    });
  });
}

}  // namespace seiche::inline SEICHE_ABI
