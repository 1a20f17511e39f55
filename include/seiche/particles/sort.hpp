// Puts each particle in the bin that it lies in, with a stable counting sort.
#pragma once

#include <seiche/grid/grid.hpp>
#include <seiche/particles/set.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Brings a position in cells back into the domain along its periodic axes.
template <int Dim>
Point<Dim> wrapped(const Grid<Dim>& grid, Point<Dim> position) {
  for (int axis = 0; axis < Dim; ++axis) {
    const double cells = grid.cells()[axis];
    if (grid.domain().is_periodic(axis)) position[axis] -= cells * std::floor(position[axis] / cells);
  }
  return position;
}

/// The bin of a position in cells, which is in the domain or on its sides.
template <int Dim>
Index<Dim> bin_of(const Grid<Dim>& grid, const Point<Dim>& position) {
  Index<Dim> bin;
  for (int axis = 0; axis < Dim; ++axis) {
    bin[axis] = std::clamp(static_cast<int>(position[axis]), 0, grid.cells()[axis] - 1) / block_side;
  }
  return bin;
}

/// Keeps its working lists from one sort to the next.
template <int Dim>
class Sorter {
 public:
  [[nodiscard]] std::size_t bytes() const { return bytes_of(moves_, firsts_, ranks_, bins_); }

  [[gnu::noinline]] void sort(ParticleSet<Dim>& set, BlockGrid<Dim>& grid) {
    const Pool::Loan routes = grid.pool.borrow(set.ids.size() * sizeof(std::uint32_t));
    route(set, grid, routes.as<std::uint32_t>());
    const std::size_t slots = lay_out(set);
    const Pool::Loan order = grid.pool.borrow(slots * sizeof(std::uint32_t));
    const std::span sources{order.as<std::uint32_t>(), slots};
    grid.team.for_each(set.bins.size(), bins_in_share<Dim>, [&](std::size_t number, int) {
      const Bin<Dim>& bin = set.bins[number];
      for (std::size_t slot = bin.first; slot < bin.first + bin.count; ++slot) {
        sources[moves_[firsts_[number] + routes.as<std::uint32_t>()[slot]].next++] = static_cast<std::uint32_t>(slot);
      }
    });
    for (const Bin<Dim>& bin : bins_) {  // Padding repeats a real particle, so that its arithmetic is harmless.
      const std::span filled = sources.subspan(bin.first, set.whole_batches(bin.count));
      std::fill(filled.begin() + bin.count, filled.end(), filled.front());
    }
    permute(set, sources, grid);
    resize_with_room(set.bins, bins_.size());
    std::ranges::copy(bins_, set.bins.begin());
    for (Bin<Dim>& bin : set.bins) bin.extent = min(grid.cells() - bin.coordinates * block_side, block_side);
    grid.team.for_each(set.bins.size(), bins_in_share<Dim>, [&](std::size_t bin, int) { set.measure(set.bins[bin]); });
    set.sorted = true;
  }

 private:
  /// The particles that go from one old bin to one new bin.
  struct Move {
    std::uint64_t key = 0;
    int count = 0;
    std::size_t next = 0;
  };

  /// One for those that stay, and one for each bin within their bounds. The bin before a periodic side may be short.
  static std::size_t most_moves(const Bin<Dim>& bin) {
    double homes = 1;
    for (int axis = 0; axis < Dim; ++axis) homes *= std::floor((bin.high[axis] - bin.low[axis]) / block_side) + 3;
    return 1 + static_cast<std::size_t>(std::min<double>(bin.count, homes));
  }

  /// Finds each particle's move among those of its bin, and restates its position from the corner of its new bin.
  void route(ParticleSet<Dim>& set, const BlockGrid<Dim>& grid, std::uint32_t* routes) {
    resize_with_room(firsts_, set.bins.size() + 1);
    for (std::size_t bin = 0; bin < set.bins.size(); ++bin) firsts_[bin + 1] = firsts_[bin] + most_moves(set.bins[bin]);
    moves_.clear();
    resize_with_room(moves_, firsts_.back());
    grid.team.for_each(set.bins.size(), bins_in_share<Dim>, [&](std::size_t number, int) {
      const Bin<Dim>& bin = set.bins[number];
      const Point<Dim> corner = bin.corner();
      const Point<Dim> extent = Point<Dim>(bin.extent);
      Move* const moves = &moves_[firsts_[number]];
      moves[0].key = key_of(bin.coordinates);
      for (std::size_t slot = bin.first; slot < bin.first + bin.count; ++slot) {
        const Point<Dim> local = set.local(slot);
        std::uint32_t move = 0;
        if (!in_order({}, local) || !in_order(local, extent)) {
          const Point<Dim> position = wrapped<Dim>(grid, corner + local);
          const Bin<Dim> home{bin_of(grid, position)};
          set.set_local(slot, position - home.corner());
          const std::uint64_t key = key_of(home.coordinates);
          while (moves[move].key != key && (move == 0 || moves[move].count > 0)) ++move;
          moves[move].key = key;
        }
        ++moves[move].count;
        routes[slot] = move;
      }
    });
  }

  /// Makes the new bins, by colour and then by key, and gives each move its slots. Returns the slots used.
  std::size_t lay_out(const ParticleSet<Dim>& set) {
    ranks_.clear();
    for (std::size_t move = 0; move < moves_.size(); ++move) {
      if (moves_[move].count > 0) ranks_.emplace_back(Bin<Dim>{coordinates_of<Dim>(moves_[move].key)}.rank(), move);
    }
    std::sort(ranks_.begin(), ranks_.end());
    bins_.clear();
    std::size_t slots = 0;
    for (const auto& [rank, number] : ranks_) {
      Move& move = moves_[number];
      if (bins_.empty() || key_of(bins_.back().coordinates) != move.key) {
        slots = set.whole_batches(slots);
        bins_.push_back({coordinates_of<Dim>(move.key), slots});
      }
      move.next = slots;
      slots += move.count;
      bins_.back().count += move.count;
    }
    return set.whole_batches(slots);
  }

  static void permute(ParticleSet<Dim>& set, std::span<const std::uint32_t> sources, BlockGrid<Dim>& grid) {
    const std::size_t slot_bytes = std::max(set.columns[0].scratch_bytes(), sizeof(std::uint64_t));
    const Pool::Loan scratch = grid.pool.borrow(sources.size() * slot_bytes);
    for (ColumnData& column : set.columns) column.permute(sources, scratch, grid.team);
    auto* const ids = scratch.as<std::uint64_t>();
    constexpr std::size_t grain = 8192;
    grid.team.for_each(sources.size(), grain, [&](std::size_t slot, int) { ids[slot] = set.ids[sources[slot]]; });
    set.resize(sources.size());
    grid.team.for_each(sources.size(), grain, [&](std::size_t slot, int) { set.ids[slot] = ids[slot]; });
  }

  std::vector<Move> moves_;
  std::vector<std::size_t> firsts_;  ///< Of the moves from each old bin.
  std::vector<std::pair<std::uint64_t, std::size_t>> ranks_;
  std::vector<Bin<Dim>> bins_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
