// The particles in a checkpoint: bin by bin and in their order, but without the padding that depends on the SIMD width.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/particles/store.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Reads and checks all that says where the particles lie, so that `pass` can then load them in place.
template <int Dim>
class SavedParticles {
 public:
  /// When saving, this already writes the layout. When loading, it leaves the store as it is.
  [[gnu::cold]] SavedParticles(const Archive& archive, const Store<Dim>& store)
      : archive_{archive}, next_id_{store.next_id}, partition_{store.grid.partition} {
    archive("next_id", next_id_);
    match_columns(store);
    std::vector<int> blocks;
    for (std::size_t block = 0; block < store.grid.blocks().count(); ++block) {
      if (store.grid.owns(block)) append(blocks, store.grid.blocks().coordinates(block));
    }
    blocks = exchanged(archive, "blocks", store.ranks().all_gather(blocks));
    archive.require(blocks.size() % Dim == 0, "its blocks");
    for (std::size_t first = 0; first < blocks.size(); first += Dim) {
      const Index<Dim> block = Index<Dim>::from([&](int axis) { return blocks[first + axis]; });
      archive.require(min(max(block, 0), store.grid.cells() / block_side + 1) == block, "a block");
      blocks_.push_back(key_of(block));
    }
    std::size_t particles = 0;
    for (std::size_t material = 0; material < store.materials(); ++material) {
      layouts_.push_back(lay_out(archive.within(std::to_string(material)), store, store.sets[material]));
      particles += layouts_.back().count;
    }
    match_partition();
    for (Layout& layout : layouts_) keep_own(layout, store);
    if (!archive.loading()) return;
    std::erase_if(blocks_, [&](std::uint64_t key) { return !partition_.owns(key); });
    store.ranks().together([&] {
      for (std::size_t material = 0; material < store.materials(); ++material)
        check_columns(archive.within(std::to_string(material)), store, layouts_[material]);
      store.require_room(static_cast<double>(particles), "the checkpoint holds");
    });
  }

  /// Saves the columns, or replaces all particles. A column that the checkpoint lacks takes its rule.
  void pass(Store<Dim>& store) const {
    for (std::size_t material = 0; material < store.materials(); ++material) {
      const Archive inner = archive_.within(std::to_string(material));
      const Layout& layout = layouts_[material];
      ParticleSet<Dim>& set = store.sets[material];
      if (inner.loading()) {
        set.bins = layout.bins;
        set.sorted = layout.sorted;
        if (set.sorted) std::ranges::sort(set.bins, {}, &Bin<Dim>::rank);
        set.resize(0);
        set.resize(layout.slots);
      }
      stream<std::int64_t>(inner, "ids", layout, 1, [&](std::size_t slot, int, const auto& pass) {
        auto id = static_cast<std::int64_t>(set.ids[slot]);
        pass(id);
        if (inner.loading()) set.ids[slot] = id;
      });
      for (std::size_t saved = 0; saved < columns_.size(); ++saved) {
        ColumnData& column = set.columns[columns_[saved]];
        stream_column(inner, store, layout, saved, [&](std::size_t slot, int component, const auto& exchange) {
          const double value = exchange(column.get(slot, component));
          if (inner.loading()) column.set(slot, component, value);
        });
      }
    }
    archive_("escaped_particles", store.escaped.particles);
    archive_("escaped_mass", store.escaped.mass);
    store.mass_drift = archive_.has("mass_drift") ? exchanged(archive_, "mass_drift", store.mass_drift) : 0;
    for (std::size_t k = 0; k < store.passages.size(); ++k) {
      if (archive_.loading()) store.passages[k] = {};
      archive_if_able(archive_, text("passage_", k), store.passages[k]);
    }
    if (!archive_.loading()) return;
    store.next_id = next_id_;
    store.grid.partition = partition_;
    store.settle(blocks_, [&](std::size_t column) { return std::ranges::count(columns_, column) == 0; });
  }

 private:
  struct Layout {
    bool sorted;
    std::vector<Bin<Dim>> bins{};  ///< In the order of the file: those of all ranks, and after `keep_own` this one's.
    std::vector<std::size_t> gaps{};  ///< The particles of other ranks before each of those.
    std::size_t count = 0;            ///< Of all ranks.
    std::size_t slots = 0;
  };

  template <class Number, class Coordinates>
  static void append(std::vector<Number>& numbers, const Coordinates& point) {
    for (int axis = 0; axis < Dim; ++axis) numbers.push_back(point[axis]);
  }

  void match_columns(const Store<Dim>& store) {
    std::vector<std::string> names;
    std::vector<int> widths;
    for (const ColumnInfo<Dim>& column : store.columns) {
      names.push_back(column.name);
      widths.push_back(column.components);
    }
    archive_("columns", names);
    archive_("components", widths);
    archive_.require(names.size() == widths.size() && names.size() > store.mass.number, "its columns");
    for (std::size_t saved = 0; saved < names.size(); ++saved) {
      const auto found = std::ranges::find(store.columns, names[saved], &ColumnInfo<Dim>::name);
      if (found == store.columns.end() || found->components != widths[saved]) {
        archive_.refuse("has the column '", names[saved], "' of ", widths[saved],
                        " numbers, and the stepper has not; call add_column before you restart");
      }
      const std::size_t column = found - store.columns.begin();
      archive_.require(saved > store.mass.number ? std::ranges::count(columns_, column) == 0 : column == saved,
                       "the order of its columns");
      columns_.push_back(column);
    }
  }

  [[nodiscard, gnu::cold]] Layout lay_out(const Archive& inner, const Store<Dim>& store,
                                          const ParticleSet<Dim>& set) const {
    std::vector<int> places;
    std::vector<int> counts;
    std::vector<double> bounds;
    for (const Bin<Dim>& bin : set.bins) {
      append(places, bin.coordinates);
      counts.push_back(bin.count);
      append(bounds, bin.low);
      append(bounds, bin.high);
    }
    Layout layout{exchanged(inner, "sorted", !store.ranks().any(!set.sorted))};
    places = exchanged(inner, "bins", store.ranks().all_gather(places));
    counts = exchanged(inner, "counts", store.ranks().all_gather(counts));
    bounds = exchanged(inner, "bounds", store.ranks().all_gather(bounds));
    inner.require(places.size() == Dim * counts.size() && bounds.size() == 2 * places.size(), "its bins");
    const Index<Dim>& cells = store.grid.cells();
    std::vector<std::uint64_t> keys;
    for (std::size_t k = 0; k < counts.size(); ++k) {
      Bin<Dim> bin{Index<Dim>::from([&](int axis) { return places[Dim * k + axis]; }), 0, counts[k],
                   Point<Dim>::from([&](int axis) { return bounds[2 * Dim * k + axis]; }),
                   Point<Dim>::from([&](int axis) { return bounds[2 * Dim * k + Dim + axis]; })};
      inner.require(bin.count > 0 && min(max(bin.coordinates, 0), (cells - 1) / block_side) == bin.coordinates,
                    "a bin");
      bin.extent = min(cells - bin.coordinates * block_side, block_side);
      layout.count += bin.count;
      layout.bins.push_back(bin);
      keys.push_back(key_of(bin.coordinates));
    }
    sort_unique(keys);
    inner.require(!layout.sorted || keys.size() == counts.size(), "a bin");
    return layout;
  }

  /// On as many ranks as wrote the file, each gets the bins that it had, so that the run goes on with the same bits.
  void match_partition() {
    std::vector<std::uint64_t> cuts = archive_.loading() ? std::vector<std::uint64_t>{} : partition_.cuts;
    if (partition_.is_split() && archive_.has("cuts")) archive_("cuts", cuts);
    archive_.require(std::ranges::is_sorted(cuts), "the borders of its ranks");
    if (cuts.size() == partition_.cuts.size()) return void(partition_.cuts = cuts);
    std::vector<Partition::Load> loads;
    for (const Layout& layout : layouts_) {
      for (const Bin<Dim>& bin : layout.bins) loads.push_back({key_of(bin.coordinates), 1.0 * bin.count});
    }
    partition_.balance(std::move(loads));
  }

  void keep_own(Layout& layout, const Store<Dim>& store) const {
    const ParticleSet<Dim>& set = store.sets[&layout - layouts_.data()];
    std::size_t gap = 0;
    for (Bin<Dim> bin : std::exchange(layout.bins, {})) {
      if (partition_.owns(key_of(bin.coordinates))) {
        bin.first = archive_.loading() ? layout.slots : set.bins[layout.bins.size()].first;
        layout.slots += set.whole_batches(bin.count);
        layout.bins.push_back(bin);
        layout.gaps.push_back(std::exchange(gap, 0));
      } else {
        gap += bin.count;
      }
    }
  }

  /// Each particle must lie within its bin's bounds and the domain, or a transfer would leave its memory.
  void check_columns(const Archive& inner, const Store<Dim>& store, const Layout& layout) const {
    const auto nothing = [](const auto&) {};
    inner.stream<std::int64_t>("ids", layout.count, nothing);
    for (std::size_t saved = 1; saved < columns_.size(); ++saved) {
      const std::size_t size = layout.count * store.columns[columns_[saved]].components;
      store.number_size() == sizeof(float) ? inner.stream<float>(std::to_string(saved), size, nothing)
                                           : inner.stream<double>(std::to_string(saved), size, nothing);
    }
    auto bin = layout.bins.begin();
    stream_column(inner, store, layout, 0, [&](std::size_t slot, int axis, const auto& exchange) {
      if (slot >= bin->first + bin->count) ++bin;
      const double local = exchange(0);
      const double place = bin->coordinates[axis] * block_side + local;
      const double beyond = store.grid.domain().is_periodic(axis) ? Domain<Dim>::max_cells : 0.01;
      inner.require(local >= bin->low[axis] && local <= bin->high[axis] && place >= -beyond &&
                        place <= store.grid.cells()[axis] + beyond &&
                        bin->high[axis] - bin->low[axis] < 4.0 * Domain<Dim>::max_cells,
                    "the position of a particle");
    });
  }

  template <class Stored, class Visit>
  static void stream(const Archive& inner, const std::string& name, const Layout& layout, int components,
                     const Visit& visit) {
    stream_parts<Stored>(inner, name, layout.count * components, [&](const auto& pass) {
      for (const Bin<Dim>& bin : layout.bins) {
        skip<Stored>(inner, layout.gaps[&bin - layout.bins.data()] * components);
        for (std::size_t slot = bin.first; slot < bin.first + bin.count; ++slot) {
          for (int component = 0; component < components; ++component) visit(slot, component, pass);
        }
      }
    });
  }

  /// `visit(slot, component, exchange)` calls `exchange(value)`, which saves that value or returns the saved one.
  template <class Visit>
  void stream_column(const Archive& inner, const Store<Dim>& store, const Layout& layout, std::size_t saved,
                     const Visit& visit) const {
    const auto in = [&]<Precision Real>(Real) {
      stream<Real>(inner, std::to_string(saved), layout, store.columns[columns_[saved]].components,
                   [&](std::size_t slot, int component, const auto& pass) {
                     visit(slot, component, [&](double value) {
                       auto stored = static_cast<Real>(value);
                       pass(stored);
                       return double{stored};
                     });
                   });
    };
    store.number_size() == sizeof(float) ? in(float{}) : in(double{});
  }

  Archive archive_;
  std::uint64_t next_id_;
  Partition partition_;
  std::vector<std::size_t> columns_;  ///< The store's number of each saved column.
  std::vector<std::uint64_t> blocks_;
  std::vector<Layout> layouts_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
