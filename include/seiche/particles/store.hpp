// All particles and the grid under them, apart from the precision of their numbers.
#pragma once

#include <seiche/core/memory.hpp>
#include <seiche/core/phases.hpp>
#include <seiche/grid/grid.hpp>
#include <seiche/particles/escape.hpp>
#include <seiche/particles/ledger.hpp>
#include <seiche/particles/migration.hpp>
#include <seiche/particles/particle.hpp>
#include <seiche/particles/set.hpp>
#include <seiche/particles/sort.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim>
struct ColumnInfo {
  std::string name;
  int components;
  int rows;                                                 ///< Of a matrix, which is stored by columns.
  std::function<void(const Particle<Dim>&, double*)> rule;  ///< Gives a new particle its value.
  bool shown = true;                                        ///< In the output; a policy's own columns are not.
};

/// Where one particle is stored.
struct Slot {
  std::size_t set = 0;
  std::size_t bin = 0;
  std::size_t index = 0;
};

template <int Dim>
class Store {
 public:
  /// The columns that every method has, after the position.
  static constexpr Column<Vector<double, Dim>> velocity{1};
  static constexpr Column<double> pressure{2};
  static constexpr Column<double> volume{3};
  static constexpr Column<double> mass{4};

  /// Slots, and the cells of a projection over all ranks, are numbered in 32 bits; some slots are padding.
  static constexpr double max_particles = 4e9;

  BlockGrid<Dim> grid;
  std::vector<ParticleSet<Dim>> sets;  ///< One for each material, then as many for the ghosts lent to each.
  std::vector<ColumnInfo<Dim>> columns;
  /// The pressure that drove the flow, which measures read. It is a column of its own where a smoother only filters
  /// what the particles report.
  Column<double> driving_pressure = pressure;
  Column<Vector<double, triangle(Dim)>> shear_stress;  ///< Packed; it exists only with elastic solids.
  std::optional<Column<double>> air_pressure;
  std::vector<std::uint64_t> kept_blocks;  ///< They exist although no water is near.
  Escaped escaped;
  std::vector<Passage> passages;      ///< Through each inlet, and then through each outlet.
  double mass_drift = 0;              ///< The mass that the method itself has made, less what it has lost.
  double numbers_for_a_particle = 0;  ///< About how many the solver's fields take for each.
  std::uint64_t next_id = 0;
  std::uint64_t revision = 0;  ///< Grows with each change to a particle.
  mutable PhaseClock clock;

  Store(const Domain<Dim>& domain, int materials, bool single, const Communicator& ranks = {})
      : grid{domain, ranks}, single_{single} {
    const std::size_t batch = single ? lanes<float> : lanes<double>;
    for (const bool lent : {false, true}) {
      for (int material = 0; material < materials; ++material) sets.push_back({material, lent, true, batch});
    }
    add_column<Vector<double, Dim>>("position", &Particle<Dim>::position);
    add_column<Vector<double, Dim>>("velocity", &Particle<Dim>::velocity);
    add_column<double>("pressure", &Particle<Dim>::pressure);
    add_column<double>("volume", &Particle<Dim>::volume);
    add_column<double>("mass", &Particle<Dim>::mass);
  }

  [[nodiscard]] std::size_t materials() const { return sets.size() / 2; }
  [[nodiscard]] const Communicator& ranks() const { return grid.ranks(); }
  [[nodiscard]] std::size_t number_size() const { return single_ ? sizeof(float) : sizeof(double); }

  PhaseTimer time_as(std::string_view name) const { return {clock.is_running() ? &clock : nullptr, name}; }

  template <class Visit>
  void for_each_slot(const Visit& visit) const {
    for (std::size_t set = 0; set < materials(); ++set) {
      for (std::size_t bin = 0; bin < sets[set].bins.size(); ++bin) {
        const Bin<Dim>& held = sets[set].bins[bin];
        for (std::size_t index = held.first; index < held.first + held.count; ++index) visit(Slot{set, bin, index});
      }
    }
  }

  /// The particles that exist take their values from `rule` too.
  template <ColumnValue Value, class Rule>
  Column<Value> add_column(std::string name, Rule rule) {
    int rows = 1;
    if constexpr (Dense<Value>) rows = Value::RowsAtCompileTime;
    add_column({std::move(name), components<Value>, rows, [rule](const Particle<Dim>& particle, double* numbers) {
                  if constexpr (Dense<Value>) {
                    const Value& value = std::invoke(rule, particle);
                    std::copy_n(value.data(), components<Value>, numbers);
                  } else {
                    *numbers = std::invoke(rule, particle);
                  }
                }});
    return {columns.size() - 1};
  }

  [[nodiscard, gnu::noinline]] std::size_t column_number(std::string_view name, int width) const {
    for (std::size_t k = 1; k < columns.size(); ++k) {  // Positions are stored from their bins' corners.
      if (columns[k].components == width && columns[k].name == name) return k;
    }
    std::vector<std::string> names;
    for (const ColumnInfo<Dim>& known : std::span{columns}.subspan(1)) {
      if (known.components == width) names.push_back(known.name);
    }
    fail("there is no column '", name, "' of ", width, " numbers; of that size there are: ", names);
  }

  template <ColumnValue Value>
  [[nodiscard]] Value get(const Slot& slot, Column<Value> column) const {
    const ColumnData& data = sets[slot.set].columns[sets[slot.set].checked(column)];
    if constexpr (Dense<Value>) {
      Value value;
      for (int i = 0; i < components<Value>; ++i) value.coeffRef(i) = data.get(slot.index, i);
      return value;
    } else {
      return data.get(slot.index, 0);
    }
  }

  template <ColumnValue Value>
  void set(const Slot& slot, Column<Value> column, const std::type_identity_t<Value>& value) {
    ColumnData& data = sets[slot.set].columns[sets[slot.set].checked(column)];
    if constexpr (Dense<Value>) {
      for (int i = 0; i < components<Value>; ++i) data.set(slot.index, i, value.coeff(i));
    } else {
      data.set(slot.index, 0, value);
    }
    ++revision;
  }

  [[nodiscard]] Point<Dim> position(const Slot& slot) const {
    const ParticleSet<Dim>& set = sets[slot.set];
    return grid.to_world(wrapped<Dim>(grid, set.bins[slot.bin].corner() + set.local(slot.index)));
  }

  void place(const Slot& slot, const Point<Dim>& position) {
    ParticleSet<Dim>& set = sets[slot.set];
    Bin<Dim>& bin = set.bins[slot.bin];
    set.set_local(slot.index, admit(position) - bin.corner());
    bin.low = bin.low.cwiseMin(set.local(slot.index));
    bin.high = bin.high.cwiseMax(set.local(slot.index));
    ++revision;
  }

  [[nodiscard]] Particle<Dim> particle(const Slot& slot) const {
    return {.position = position(slot),
            .velocity = get(slot, velocity),
            .pressure = get(slot, pressure),
            .volume = get(slot, volume),
            .material = sets[slot.set].material,
            .mass = get(slot, mass),
            .id = sets[slot.set].ids[slot.index]};
  }

  /// A position in cells. One that misses the domain by rounding alone is put on its side.
  [[nodiscard]] Point<Dim> admit(const Point<Dim>& position) const {
    const Point<Dim> in_cells = wrapped(grid, grid.to_cells(position));
    const Point<Dim> inside = in_cells.cwiseMax(Point<Dim>{}).cwiseMin(Point<Dim>(grid.cells()));
    if (!in_cells.allFinite() || (in_cells - inside).norm() > 1e-3) {
      fail("the position ", position, " is outside the domain, which runs from ", grid.domain().origin, " to ",
           grid.domain().box().high, "; move it inside");
    }
    return inside;
  }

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
    const double needed = particles / ranks().size() * (numbers * static_cast<double>(number_size()) + id_and_sorting);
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
        for_each_slot([&](const Slot& slot) { apply_rule(sets[slot.set], column, slot.index, particle(slot)); });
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
  [[gnu::noinline]] void add_column(ColumnInfo<Dim> info) {
    if (info.name.empty() || info.name == "id" || info.name == "material" ||
        std::ranges::find(columns, info.name, &ColumnInfo<Dim>::name) != columns.end()) {
      fail("the name '", info.name, "' is empty or taken; give the new column another");
    }
    numbers_.resize(std::max<std::size_t>(numbers_.size(), info.components));
    std::vector<ColumnData> fresh(sets.size(), ColumnData{info.components, single_});
    for (std::size_t number = 0; number < sets.size(); ++number) fresh[number].resize(sets[number].ids.size());
    ranks().together([&] {
      for_each_slot([&](const Slot& slot) {
        info.rule(particle(slot), numbers_.data());
        for (int i = 0; i < info.components; ++i) fresh[slot.set].set(slot.index, i, numbers_[i]);
      });
    });
    for (std::size_t number = 0; number < sets.size(); ++number)
      sets[number].columns.push_back(std::move(fresh[number]));
    columns.push_back(std::move(info));
  }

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

  void apply_rule(ParticleSet<Dim>& set, std::size_t column, std::size_t slot, const Particle<Dim>& particle) {
    columns[column].rule(particle, numbers_.data());
    for (int i = 0; i < columns[column].components; ++i) set.columns[column].set(slot, i, numbers_[i]);
  }

  bool single_;
  double usable_ = usable_memory(ranks().size() > 1 ? transport_of(ranks())->machine.ranks : 1);
  Sorter<Dim> sorter_;
  std::vector<std::uint64_t> keys_;
  std::vector<double> numbers_;
  std::vector<bool> verdicts_;
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
