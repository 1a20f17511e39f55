// The columns of all particles, read and written one by one, whatever the precision of their numbers.
#pragma once

#include <seiche/grid/grid.hpp>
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
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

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
class ParticleTable {
 public:
  /// The columns that every method has, after the position.
  static constexpr Column<Vector<double, Dim>> velocity{1};
  static constexpr Column<double> pressure{2};
  static constexpr Column<double> volume{3};
  static constexpr Column<double> mass{4};

  BlockGrid<Dim> grid;
  std::vector<ParticleSet<Dim>> sets;  ///< One for each material, then as many for the ghosts lent to each.
  std::vector<ColumnInfo<Dim>> columns;
  /// The pressure that drove the flow, which measures read. It is a column of its own where a smoother only filters
  /// what the particles report.
  Column<double> driving_pressure = pressure;
  Column<Vector<double, triangle(Dim)>> shear_stress;  ///< Packed; it exists only with elastic solids.
  std::optional<Column<double>> air_pressure;
  std::uint64_t revision = 0;  ///< Grows with each change to a particle.

  ParticleTable(const Domain<Dim>& domain, int materials, bool single, const Communicator& ranks = {})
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

 protected:
  void apply_rule(ParticleSet<Dim>& set, std::size_t column, std::size_t slot, const Particle<Dim>& particle) {
    columns[column].rule(particle, numbers_.data());
    for (int i = 0; i < columns[column].components; ++i) set.columns[column].set(slot, i, numbers_[i]);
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

  bool single_;
  std::vector<double> numbers_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
