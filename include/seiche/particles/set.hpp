// The particles of one material, grouped in bins of cells.
#pragma once

#include <seiche/grid/blocks.hpp>
#include <seiche/particles/column.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <tuple>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// How many cells a particle may stray from its bin before the particles are sorted again.
inline constexpr int allowed_drift = 1;

/// So many are worth waking a thread for.
template <int Dim>
inline constexpr std::size_t bins_in_share = Dim == 3   ? 1
                                             : Dim == 2 ? 4
                                                        : 256;

template <int Dim>
struct Bin {
  Index<Dim> coordinates;
  std::size_t first = 0;  ///< Its first slot, which starts a batch. Slots past `count` only pad the last batch.
  int count = 0;
  Point<Dim> low{};  ///< The particles' bounds, in cells from the bin's corner.
  Point<Dim> high{};
  Index<Dim> extent = block_side;                 ///< Its cells that lie in the domain.
  std::array<std::uint32_t, 1U << Dim> blocks{};  ///< The blocks that its particles reach.
  std::size_t room = 0;                           ///< The slots that are its own, if more than its batches take.

  [[nodiscard]] Point<Dim> corner() const { return Point<Dim>(coordinates * block_side); }

  /// Bins of one colour reach no block in common.
  [[nodiscard]] int colour() const { return flatten<Dim>(coordinates - coordinates / 2 * 2, 2); }

  /// Sorted bins are in this order: by colour, and then by key.
  [[nodiscard]] std::uint64_t rank() const {
    return (static_cast<std::uint64_t>(colour()) << (3 * key_bits)) | key_of(coordinates);
  }

  [[nodiscard]] bool has_drifted() const {
    return !in_order(Point<Dim>::Constant(-allowed_drift), low) || !in_order(high, Point<Dim>(extent + allowed_drift));
  }
};

template <int Dim>
struct ParticleSet {
  int material = 0;
  bool lent = false;      ///< Ghosts that a participant lends for one step; they only scatter.
  bool sorted = true;     ///< Bins are distinct, in order of colour, and know their blocks.
  std::size_t batch = 1;  ///< Slots in a batch.
  std::vector<Bin<Dim>> bins{};
  std::vector<std::uint64_t> ids{};
  /// Column 0 is the position, in cells from the bin's corner, which leaves `float` its digits anywhere.
  std::vector<ColumnData> columns{};
  int hidden = 0;  ///< Sweeps pass over it while this is above 0; see `OnlyMaterials`.

  [[nodiscard]] std::size_t whole_batches(std::size_t count) const { return (count + batch - 1) / batch * batch; }

  [[nodiscard]] bool needs_sorting() const { return !sorted || std::ranges::any_of(bins, &Bin<Dim>::has_drifted); }

  [[nodiscard]] std::size_t count() const {
    std::size_t total = 0;
    for (const Bin<Dim>& bin : bins) total += bin.count;
    return total;
  }

  void resize(std::size_t slots) {
    if (constexpr std::size_t most = std::numeric_limits<std::uint32_t>::max(); slots > most) {
      fail("a material has ", slots, " particles, and the limit is ", most, "; use a larger cell");
    }
    resize_with_room(ids, slots);
    for (ColumnData& column : columns) column.resize(slots);
  }

  void reserve(std::size_t slots) {
    ids.reserve(slots);
    for (ColumnData& column : columns) column.reserve(slots);
  }

  template <ColumnValue Value>
  [[nodiscard]] std::size_t checked(Column<Value> column) const {
    if (column.number >= columns.size() || columns[column.number].components() != components<Value>) {
      fail("a column is used that this stepper does not have; take the handle from its add_column");
    }
    return column.number;
  }

  [[nodiscard]] Point<Dim> local(std::size_t slot) const {
    Point<Dim> position;
    for (int axis = 0; axis < Dim; ++axis) position[axis] = columns[0].get(slot, axis);
    return position;
  }

  void set_local(std::size_t slot, const Point<Dim>& position) {
    for (int axis = 0; axis < Dim; ++axis) columns[0].set(slot, axis, position[axis]);
  }

  void copy(std::size_t from, std::size_t to) {
    ids[to] = ids[from];
    for (ColumnData& column : columns) {
      for (int component = 0; component < column.components(); ++component) {
        column.set(to, component, column.get(from, component));
      }
    }
  }

  /// Fills the last batch of a bin with copies of a real particle, so that their arithmetic is harmless.
  void pad(const Bin<Dim>& bin) {
    for (std::size_t lane = bin.count; lane < whole_batches(bin.count); ++lane) copy(bin.first, bin.first + lane);
  }

  /// The bin at `coordinates`, with `more` slots after its particles. A sorted set stays so if it has that bin, which
  /// spares a flow that gains a few particles in every step as many sorts. A bin that outgrows its place moves to the
  /// end.
  Bin<Dim>& open_bin(const Index<Dim>& coordinates, std::size_t more) {
    const Bin<Dim> fresh{coordinates, ids.size()};
    const auto found = sorted ? std::ranges::lower_bound(bins, fresh.rank(), {}, &Bin<Dim>::rank) : bins.end();
    if (found == bins.end() || found->coordinates != coordinates) {
      resize(fresh.first + whole_batches(more));
      sorted = false;
      return bins.emplace_back(fresh);
    }
    if (const std::size_t count = found->count + more; count > std::max(found->room, whole_batches(found->count))) {
      resize(fresh.first + whole_batches(count + count / 4));
      for (int k = 0; k < found->count; ++k) copy(found->first + k, fresh.first + k);
      found->first = fresh.first;
      found->room = ids.size() - fresh.first;
    }
    return *found;
  }

  void measure(Bin<Dim>& bin) const {
    for (int axis = 0; axis < Dim; ++axis)
      std::tie(bin.low[axis], bin.high[axis]) = columns[0].range(axis, bin.first, bin.count);
  }

  /// Removes the particles of `bin` for which `doomed(slot)` holds, and keeps the order of the others.
  template <class Doomed>
  void remove_if(Bin<Dim>& bin, const Doomed& doomed) {
    const std::size_t end = bin.first + bin.count;
    std::size_t kept = bin.first;
    for (std::size_t slot = bin.first; slot < end; ++slot) {
      if (doomed(slot)) continue;
      if (kept != slot) copy(slot, kept);
      ++kept;
    }
    if (kept == end) return;
    bin.room = std::max(bin.room, whole_batches(bin.count));
    bin.count = static_cast<int>(kept - bin.first);
    if (bin.count > 0) measure(bin);
  }

  void drop_empty_bins() {
    std::erase_if(bins, [](const Bin<Dim>& bin) { return bin.count == 0; });
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
