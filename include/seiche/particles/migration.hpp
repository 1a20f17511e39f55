// Hands particles to the ranks that own their places, and moves the ranks' borders as the water moves.
#pragma once

#include <seiche/parallel/routes.hpp>
#include <seiche/particles/particle.hpp>
#include <seiche/particles/sort.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Each rank takes its own from such a list, so those that only some ranks give would be lost.
template <int Dim>
void require_alike(const Communicator& ranks, std::span<const Particle<Dim>> given) {
  if (ranks.size() == 1) return;
  std::size_t hash = 0;
  for (const Particle<Dim>& particle : given) {
    for (int axis = 0; axis < Dim; ++axis) hash = 31 * hash + std::hash<double>{}(particle.position[axis]);
  }
  if (differs_in_hash(ranks, hash))
    fail("the ranks give different particles; give each the whole list, or add them with add_particle_parts");
}

/// Moving the borders sends whole bins, so a little imbalance is left alone.
inline constexpr double tolerated_imbalance = 0.05;

template <int Dim>
void rebalance(std::span<const ParticleSet<Dim>> sets, Partition& partition) {
  std::vector<Partition::Load> loads;
  std::size_t own = 0;
  for (const ParticleSet<Dim>& set : sets) {
    own += set.count();
    for (const Bin<Dim>& bin : set.bins) loads.push_back({key_of(bin.coordinates), static_cast<double>(bin.count)});
  }
  if (imbalance(partition.ranks, own) > tolerated_imbalance) partition.balance(partition.ranks.all_gather(loads));
}

/// On its way, a particle is a row of words: its set, its bin's key, its id, and then the numbers of all its columns.
template <int Dim>
class Migration {
  using Word = std::uint64_t;

 public:
  Migration(std::span<ParticleSet<Dim>> sets, const BlockGrid<Dim>& grid)
      : sets_{sets}, grid_{&grid}, parcels_(grid.ranks().size()) {
    for (const ColumnData& column : sets[0].columns) width_ += column.components();
  }

  /// Leaves the sets to be sorted.
  [[gnu::noinline]] void carry_out() {
    for (ParticleSet<Dim>& set : sets_) {
      set.sorted = set.bins.empty();
      for (Bin<Dim>& bin : set.bins) {
        if (!stays(bin)) set.remove_if(bin, [&](std::size_t slot) { return send(set, bin, slot); });
      }
      set.drop_empty_bins();
    }
    for (const std::vector<Word>& parcel : deliver(grid_->ranks(), std::move(parcels_))) receive(parcel);
  }

 private:
  /// True only if all within its bounds is this rank's.
  [[nodiscard]] bool stays(const Bin<Dim>& bin) const {
    const Point<Dim> low = bin.corner() + bin.low;
    const Point<Dim> high = bin.corner() + bin.high;
    bool all = (high - low).maxCoeff() < 2 * block_side && grid_->partition.owns(key_of(bin.coordinates));
    for (int axis = 0; axis < Dim; ++axis)
      all = all && (!grid_->domain().is_periodic(axis) || (low[axis] >= 0 && high[axis] < grid_->cells()[axis]));
    if (all) {
      for_each_index<Dim>(bin_of<Dim>(*grid_, low), bin_of<Dim>(*grid_, high),
                          [&](const Index<Dim>& home) { all = all && grid_->partition.owns(key_of(home)); });
    }
    return all;
  }

  /// Returns whether the particle has gone.
  bool send(const ParticleSet<Dim>& set, const Bin<Dim>& bin, std::size_t slot) {
    const Point<Dim> local = set.local(slot);
    const bool within = in_order({}, local) && in_order(local, Point<Dim>(bin.extent));
    const Point<Dim> position = wrapped<Dim>(*grid_, bin.corner() + local);
    const Bin<Dim> home{within ? bin.coordinates : bin_of<Dim>(*grid_, position)};
    const int owner = grid_->partition.owner(key_of(home.coordinates));
    if (owner == grid_->ranks().rank()) return false;
    std::vector<Word>& row = parcels_[owner];
    row.insert(row.end(), {static_cast<Word>(&set - sets_.data()), key_of(home.coordinates), set.ids[slot]});
    for (int axis = 0; axis < Dim; ++axis)
      row.push_back(std::bit_cast<Word>(within ? local[axis] : position[axis] - home.corner()[axis]));
    for (const ColumnData& column : std::span{set.columns}.subspan(1)) {
      for (int i = 0; i < column.components(); ++i) row.push_back(std::bit_cast<Word>(column.get(slot, i)));
    }
    return true;
  }

  void receive(const std::vector<Word>& parcel) {
    std::vector<const Word*> rows;
    for (std::size_t first = 0; first < parcel.size(); first += width_) rows.push_back(&parcel[first]);
    const auto home_of = [](const Word* row) { return std::pair{row[0], row[1]}; };
    std::ranges::sort(rows, {}, [&](const Word* row) { return std::pair{home_of(row), row}; });
    for (auto row = rows.begin(); row != rows.end();) {
      const auto end = std::ranges::upper_bound(row, rows.end(), home_of(*row), {}, home_of);
      ParticleSet<Dim>& set = sets_[(*row)[0]];
      set.sorted = false;
      Bin<Dim>& bin = set.open_bin(coordinates_of<Dim>((*row)[1]), end - row);
      for (; row != end; ++row, ++bin.count) {
        const Word* next = *row + 2;
        set.ids[bin.first + bin.count] = *next++;
        for (ColumnData& column : set.columns) {
          for (int i = 0; i < column.components(); ++i)
            column.set(bin.first + bin.count, i, std::bit_cast<double>(*next++));
        }
      }
      set.measure(bin);
    }
  }

  std::span<ParticleSet<Dim>> sets_;
  const BlockGrid<Dim>* grid_;
  Parcels<Word> parcels_;
  std::size_t width_ = 3;
};

}  // namespace seiche::inline SEICHE_ABI::detail
