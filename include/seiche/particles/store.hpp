// Adds particles to the table, removes and sorts them, and keeps the grid under them.
#pragma once

#include <seiche/core/memory.hpp>
#include <seiche/core/phases.hpp>
#include <seiche/particles/escape.hpp>
#include <seiche/particles/ledger.hpp>
#include <seiche/particles/migration.hpp>
#include <seiche/particles/sort.hpp>
#include <seiche/particles/table.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class Store : public ParticleTable<Dim> {
  using Table = ParticleTable<Dim>;
  using Table::apply_rule;

 public:
  using Table::admit, Table::columns, Table::for_each_slot, Table::grid, Table::mass, Table::materials, Table::ranks,
      Table::revision, Table::sets;

  /// Slots, and the cells of a projection over all ranks, are numbered in 32 bits; some slots are padding.
  static constexpr double max_particles = 4e9;

  std::vector<std::uint64_t> kept_blocks;  ///< They exist although no water is near.
  Escaped escaped;
  std::vector<Passage> passages;      ///< Through each inlet, and then through each outlet.
  double mass_drift = 0;              ///< The mass that the method itself has made, less what it has lost.
  double numbers_for_a_particle = 0;  ///< About how many the solver's fields take for each.
  std::uint64_t next_id = 0;

  mutable PhaseClock clock;

  using ParticleTable<Dim>::ParticleTable;

  PhaseTimer time_as(std::string_view name) const { return {clock.is_running() ? &clock : nullptr, name}; }

  /// Adds complete particles, or ghosts, as far as their bins are this rank's. Those that follow each other in one
  /// bin share batches.
  void append(std::span<const Particle<Dim>> particles, bool lent) {
    for (std::size_t next = 0; next < particles.size();) {
      const int material = particles[next].material;
      require_within("the material of a new particle", material, 0, static_cast<double>(materials()) - 1);
      ParticleSet<Dim>& set = sets[(lent ? materials() : 0) + material];
      const Index<Dim> coordinates = bin_of(grid, admit(particles[next].position));
      int count = 0;
      for (const Particle<Dim>& other : particles.subspan(next)) {
        if (other.material != material || bin_of(grid, admit(other.position)) != coordinates) break;
        ++count;
      }
      if (!grid.partition.owns(key_of(coordinates))) {
        next += count;
        continue;
      }
      Bin<Dim>& bin = set.open_bin(coordinates, count);
      for (; count > 0; --count, ++next) {
        const std::size_t slot = bin.first + bin.count++;
        set.ids[slot] = particles[next].id;
        set.set_local(slot, admit(particles[next].position) - bin.corner());
        for (std::size_t column = 1; column < columns.size(); ++column) apply_rule(set, column, slot, particles[next]);
      }
      set.measure(bin);
      if (set.sorted) set.pad(bin);
      ++revision;
    }
  }

  /// Those of all ranks.
  [[nodiscard]] std::size_t count() const {
    std::size_t own = 0;
    for (const ParticleSet<Dim>& set : std::span{sets}.first(materials())) own += set.count();
    return ranks().reduce(own);
  }

  /// Gives particles that have their masses the next ids, and returns the first. If one is refused, none is added.
  /// All ranks give the same ones.
  std::uint64_t add(std::span<Particle<Dim>> added) {
    require_alike<Dim>(ranks(), added);
    const std::uint64_t first = insert(added);
    arrange();
    return first;
  }

  /// The same, but leaves them to be arranged.
  std::uint64_t insert(std::span<Particle<Dim>> added) {
    for (std::size_t i = 0; i < added.size(); ++i) added[i].id = next_id + i;
    return enrol(added, added.size());
  }

  /// The same for particles of which each rank gives others. Returns the first id of this rank's.
  [[gnu::noinline]] std::uint64_t insert_parts(std::span<Particle<Dim>> part) {
    if (!grid.partition.is_split()) return insert(part);
    const std::vector<std::size_t> firsts = firsts_of(ranks(), part.size());
    Parcels<Particle<Dim>> parcels(ranks().size());
    for (std::size_t i = 0; i < part.size(); ++i) {
      part[i].id = next_id + firsts[ranks().rank()] + i;
      parcels[grid.partition.owner(home_of(part[i]))].push_back(part[i]);
    }
    std::vector<Particle<Dim>> own = joined(deliver(ranks(), std::move(parcels)));
    return enrol(own, firsts.back()) + firsts[ranks().rank()];
  }

  /// Asks `doomed(slot)` of every particle before it removes any, so an exception from it loses nothing.
  template <class Doomed>
  std::size_t remove_if(const Doomed& doomed) {
    verdicts_.clear();
    ranks().together([&] { for_each_slot([&](const Slot& slot) { verdicts_.push_back(doomed(slot)); }); });
    auto verdict = verdicts_.cbegin();
    for (ParticleSet<Dim>& set : std::span{sets}.first(materials())) {
      for (Bin<Dim>& bin : set.bins) set.remove_if(bin, [&](std::size_t) { return *verdict++; });
      set.drop_empty_bins();
    }
    ++revision;
    return ranks().reduce(std::count(verdicts_.begin(), verdicts_.end(), true));
  }

  void remove_massless() {
    for (ParticleSet<Dim>& set : sets) {
      const ColumnData& masses = set.columns[mass.number];
      for (Bin<Dim>& bin : set.bins) set.remove_if(bin, [&](std::size_t slot) { return masses.get(slot, 0) == 0; });
      set.drop_empty_bins();
    }
    ++revision;
  }

  void dismiss_ghosts() {
    for (ParticleSet<Dim>& set : sets) {
      if (!set.lent) continue;
      set.bins.clear();
      set.resize(0);
    }
  }

  /// Removes what has crossed an open side, and sorts the sets that need it. Particles that were moved or
  /// added can take part in transfers only after this.
  [[gnu::noinline]] void arrange() {
    const auto timed = time_as("sorting");
    for_each_face<Dim>([&](int axis, End end) {
      const Escaped gone = release_escaped<Dim>(sets, grid, mass, axis, end);
      escaped = {escaped.particles + gone.particles, escaped.mass + gone.mass};
      revision += gone.particles;
    });
    if (!ranks().any(std::ranges::any_of(sets, &ParticleSet<Dim>::needs_sorting))) return;
    if (grid.pool.in_use()) fail("particles must be sorted while a field exists; end its scope before moving them");
    if (grid.partition.is_split()) {
      rebalance<Dim>(std::span{sets}.first(materials()), grid.partition);
      Migration<Dim>{sets, grid}.carry_out();
    }
    for (ParticleSet<Dim>& set : sets) {
      if (set.needs_sorting()) sorter_.sort(set, grid);
    }
    cover();
  }

  /// Refuses so many particles in all, if they are over the limit or would not fit in memory. The message starts with
  /// `cause`.
  void require_room(double particles, std::string_view cause) const {
    constexpr double id_and_sorting = 40;
    double numbers = numbers_for_a_particle;
    for (const ColumnInfo<Dim>& column : columns) numbers += column.components;
    const double needed =
        particles / ranks().size() * (numbers * static_cast<double>(this->number_size()) + id_and_sorting);
    if (needed <= usable_ && particles <= max_particles) return;
    fail(cause, " about ", number(particles, 2), " particles, which need about ", number(needed / 1e9, 2),
         ranks().size() > 1 ? " GB on each rank" : " GB", ", but there are ", number(usable_ / 1e9, 3),
         " GB and the limit is ", max_particles,
         " particles; use a larger cell (it is in metres), fewer particles per axis, or more machines");
  }

  /// Completes particles that were loaded: applies the rule of each column that `lacks(column)`, pads the batches,
  /// and makes these blocks exist.
  template <class Lacks>
  void settle(const std::vector<std::uint64_t>& blocks, const Lacks& lacks) {
    dismiss_ghosts();
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (lacks(column))
        for_each_slot([&](const Slot& slot) { apply_rule(sets[slot.set], column, slot.index, this->particle(slot)); });
    }
    for (ParticleSet<Dim>& set : sets) {
      for (const Bin<Dim>& bin : set.bins) set.pad(bin);
    }
    kept_blocks.clear();
    cover(blocks);
    ++revision;
  }

  /// Makes the blocks exist that the particles reach, with the kept ones and these.
  void cover(std::span<const std::uint64_t> further = {}) {
    const auto for_each_reached_block = [&](const auto& visit) {
      for (ParticleSet<Dim>& set : sets) {
        for (Bin<Dim>& bin : set.bins) {
          for (int corner = 0; corner < (1 << Dim); ++corner) {
            visit(bin.blocks[corner], Index<Dim>{bin.coordinates + unflatten<Dim>(corner, 2)});
          }
        }
      }
    };
    keys_.assign(further.begin(), further.end());
    for (const std::uint64_t key : kept_blocks) {
      if (grid.partition.owns(key)) keys_.push_back(key);
    }
    for_each_reached_block([&](std::uint32_t, const Index<Dim>& block) { keys_.push_back(key_of(block)); });
    grid.cover(keys_);
    for_each_reached_block([&](std::uint32_t& number, const Index<Dim>& block) { number = grid.blocks().find(block); });
  }

  /// The memory of the particles and of the grid's fields.
  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = grid.bytes() + sorter_.bytes();
    for (const ParticleSet<Dim>& set : sets) {
      total += set.ids.size() * sizeof(std::uint64_t) + bytes_of(set.bins);
      for (const ColumnData& column : set.columns) total += column.bytes();
    }
    return total;
  }

 private:
  [[nodiscard]] std::uint64_t home_of(const Particle<Dim>& particle) const {
    return key_of(bin_of(grid, admit(particle.position)));
  }

  /// Adds particles that have their ids, of which all ranks together take `ids`. Returns the first.
  [[gnu::noinline]] std::uint64_t enrol(std::span<Particle<Dim>> added, std::size_t ids) {
    require_room(static_cast<double>(count() + ids), "the new particles make");
    try {
      ranks().together([&] {
        std::ranges::sort(added, {}, [&](const Particle<Dim>& particle) {
          return std::tuple{particle.material, home_of(particle), particle.id};
        });
        append(added, false);
      });
    } catch (...) {
      remove_if([&](const Slot& slot) { return sets[slot.set].ids[slot.index] >= next_id; });
      throw;
    }
    return std::exchange(next_id, next_id + ids);
  }

  double usable_ = usable_memory(ranks().size() > 1 ? transport_of(ranks())->machine.ranks : 1);
  Sorter<Dim> sorter_;
  std::vector<std::uint64_t> keys_;

  std::vector<bool> verdicts_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
