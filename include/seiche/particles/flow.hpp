// The particles and the grid, as policies and participants see them.
#pragma once

#include <seiche/grid/field.hpp>
#include <seiche/material/material.hpp>
#include <seiche/particles/search.hpp>
#include <seiche/particles/views.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A rule gives a new particle its value in a column.
template <class Rule, int Dim, class Value>
concept ColumnRule = std::convertible_to<std::invoke_result_t<const Rule&, const Particle<Dim>&>, Value>;

using ColumnCopy = std::vector<detail::ColumnData>;

/// Policies read and write a flow through `sweep`, `for_each_node` and `reduce`.
template <int Dim, Precision Real>
class Flow {
 public:
  static constexpr int dimension = Dim;
  using Scalar = Real;

  /// The columns that every method has.
  static constexpr auto velocity = detail::Store<Dim>::velocity;
  static constexpr auto pressure = detail::Store<Dim>::pressure;
  static constexpr auto volume = detail::Store<Dim>::volume;
  static constexpr auto mass = detail::Store<Dim>::mass;

  Flow(const Domain<Dim>& domain, std::vector<Material> materials, const Communicator& ranks = {})
      : store_{domain, static_cast<int>(materials.size()), std::same_as<Real, float>, ranks},
        materials_{std::move(materials)} {}

  /// For a stepper: as many as it has.
  friend void set_materials(Flow& flow, const std::vector<Material>& materials) { flow.materials_ = materials; }

  /// As the scene numbers them; `materials()[p.material()]` is that of a batch.
  [[nodiscard]] const std::vector<Material>& materials() const { return materials_; }
  /// The packed deviator of the stress; it exists only with elastic solids.
  [[nodiscard]] auto shear_stress() const { return store_.shear_stress; }
  /// The pressure that drove the flow, where a smoother only filters what the particles report.
  [[nodiscard]] Column<double> driving_pressure() const { return store_.driving_pressure; }
  /// That of the air which can reach a particle, or else of the vapour. Only an explicit solver with air has it.
  [[nodiscard]] const std::optional<Column<double>>& air_pressure() const { return store_.air_pressure; }
  void keep_air_pressure() {
    store_.air_pressure = find_or_add_column<double>("air_pressure", [](const Particle<Dim>&) { return 0.0; });
  }

  /// The mass that the method itself has made, less what it has lost. A stage that changes masses adds to it.
  [[nodiscard]] double& mass_drift() { return store_.mass_drift; }

  /// What has passed each inlet of the scene, and then each outlet.
  [[nodiscard]] std::span<Passage> passages() { return store_.passages; }

  [[nodiscard]] const Communicator& communicator() const { return store_.ranks(); }

  [[nodiscard]] const BlockGrid<Dim>& grid() const { return store_.grid; }

  /// Whether a side that has no friction lets go of the water.
  void set_separating(int axis, End end, bool separating) { store_.grid.set_separating(axis, end, separating); }

  /// These blocks, and no others, are to exist although no water is near: from the next sort on, or else `at_once`.
  void keep_blocks(std::span<const Index<Dim>> blocks, bool at_once) {
    store_.kept_blocks.clear();
    for (const Index<Dim>& block : blocks) store_.kept_blocks.push_back(detail::key_of(block));
    if (at_once) store_.cover();
  }

  /// Adds a policy's own column, which is written to the output only if `shown`. `rule(particle)` gives its value for
  /// the particles that exist, and for each that comes later.
  template <ColumnValue Value, ColumnRule<Dim, Value> Rule>
  Column<Value> add_column(std::string name, Rule rule, bool shown = false) {
    const Column<Value> column = store_.template add_column<Value>(std::move(name), std::move(rule));
    store_.columns.back().shown = shown;
    return column;
  }

  /// The same, unless it exists, as it does when a stage takes the place of its like.
  template <ColumnValue Value, ColumnRule<Dim, Value> Rule>
  Column<Value> find_or_add_column(std::string_view name, Rule rule) {
    return has_column(name) ? column<Value>(name) : add_column<Value>(std::string{name}, std::move(rule));
  }

  /// From now on, `driving_pressure()` is a column of its own.
  void keep_driving_pressure() {
    store_.driving_pressure = find_or_add_column<double>("driving_pressure", &Particle<Dim>::pressure);
  }

  [[nodiscard]] bool has_column(std::string_view name) const {
    return std::ranges::count(store_.columns, name, &detail::ColumnInfo<Dim>::name) > 0;
  }

  template <ColumnValue Value>
  [[nodiscard]] Column<Value> column(std::string_view name) const {
    return {store_.column_number(name, detail::components<Value>)};
  }

  /// Adds particles whose volumes and masses are set, and returns the id of the first. No field may exist meanwhile.
  /// Here and in `lend`, all ranks give the same ones.
  std::uint64_t add(std::vector<Particle<Dim>> particles) { return store_.add(particles); }

  /// The same, but they wait for the next `arrange`. Their ids count up from `next_id()`.
  void insert(std::span<Particle<Dim>> particles) { store_.insert(particles); }
  [[nodiscard]] std::uint64_t next_id() const { return store_.next_id; }

  /// The same for particles of which each rank gives others.
  void add_parts(std::span<Particle<Dim>> part) { store_.insert_parts(part); }

  /// Removes the particles that a sweep has given a mass of zero.
  void remove_massless() { store_.remove_massless(); }

  /// Calls `visit(particle)` for this rank's own, on one thread.
  template <std::invocable<const Particle<Dim>&> Visit>
  void for_each_particle(const Visit& visit) const {
    store_.for_each_slot([&](const detail::Slot& slot) { visit(store_.particle(slot)); });
  }

  /// Calls `visit(bin)` with a `BinView` of each of this rank's that sweeps visit, on one thread and without ghosts.
  template <std::invocable<BinView<Dim, true>> Visit>
  void for_each_bin(const Visit& visit) {
    for (std::size_t group = 0; group < materials_.size(); ++group) {
      const detail::ParticleSet<Dim>& set = store_.sets[group];
      for (std::size_t number = 0; set.hidden == 0 && number < set.bins.size(); ++number)
        visit(BinView<Dim, true>{store_, materials_.data(), {group, number}});
    }
  }

  /// All ranks ask for the same point.
  [[nodiscard]] Sample<Dim> sample(const Point<Dim>& position) const { return detail::sample(store_, position); }

  /// Copies a column, which `restore` puts back as long as no particle has come, gone or been sorted.
  void save(Column<double> column, ColumnCopy& copy) const {
    copy.resize(materials_.size(), {1, false});
    for (std::size_t group = 0; group < copy.size(); ++group) copy[group] = store_.sets[group].columns[column.number];
  }
  void restore(Column<double> column, const ColumnCopy& copy) {
    for (std::size_t group = 0; group < copy.size(); ++group) store_.sets[group].columns[column.number] = copy[group];
  }

  /// Removes the particles for which `doomed(particle)` holds, and returns their number.
  template <std::predicate<const Particle<Dim>&> Doomed>
  std::size_t remove_if(const Doomed& doomed) {
    return store_.remove_if([&](const detail::Slot& slot) { return doomed(store_.particle(slot)); });
  }

  /// For a participant at the beginning of a step: ghost particles, with their masses set, that scatter
  /// with the real ones until those have moved, and are then dropped.
  void lend(std::span<const Particle<Dim>> ghosts) {
    detail::require_alike(communicator(), ghosts);
    store_.append(ghosts, true);
  }

  void dismiss_ghosts() { store_.dismiss_ghosts(); }

  /// Readies particles that a sweep has moved for the next transfer. No field may exist meanwhile.
  void arrange() { store_.arrange(); }

  /// Names a part of the step for the timer, for as long as the result exists. Call it outside kernels.
  detail::PhaseTimer time_as(std::string_view name) const { return store_.time_as(name); }

  /// For the primitives.
  friend detail::Store<Dim>& store_of(Flow& flow) { return flow.store_; }
  friend const detail::Store<Dim>& store_of(const Flow& flow) { return flow.store_; }

 private:
  detail::Store<Dim> store_;
  std::vector<Material> materials_;
};

/// A blank field on the grid of `flow`.
template <int Channels, Lattice On = lattice::Node, Reduction By = reduction::Sum, int Dim, Precision Real>
Field<Dim, Real, Channels, On, By> make_field(Flow<Dim, Real>& flow, Parity parity = Parity::even()) {
  return {flow.grid(), parity};
}

/// The same in another precision than the flow's.
template <Precision Stored, int Channels, Lattice On = lattice::Node, int Dim, Precision Real>
Field<Dim, Stored, Channels, On> make_field(Flow<Dim, Real>& flow, Parity parity = Parity::even()) {
  return {flow.grid(), parity};
}

}  // namespace seiche::inline SEICHE_ABI
