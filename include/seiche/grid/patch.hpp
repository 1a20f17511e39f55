// Each thread's dense copy of the nodes around the bin that it works on.
#pragma once

#include <seiche/grid/grid.hpp>
#include <seiche/grid/traits.hpp>
#include <seiche/numerics/batch.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

/// A patch spans two blocks. One node more keeps its planes from falling on the same cache sets.
inline constexpr int patch_side = 2 * block_side + 1;

/// A node's channels are padded to whole packs, each as wide as a SIMD register or the channels need.
template <Precision Real>
constexpr int pack_width(int channels) {
  constexpr int narrowest = 16 / sizeof(Real);
  return std::clamp(static_cast<int>(std::bit_ceil(static_cast<unsigned>(channels))), narrowest, register_lanes<Real>);
}

template <Precision Real>
constexpr int pack_count(int channels) {
  return (channels + pack_width<Real>(channels) - 1) / pack_width<Real>(channels);
}

template <Precision Real>
constexpr int padded(int channels) {
  return pack_count<Real>(channels) * pack_width<Real>(channels);
}

/// A single channel would leave most of a register idle. So its record in a patch is a row: the values of its node and
/// of the next ones along axis 0, as many as the widest shape has. Rows overlap on the grid, but never in memory.
inline constexpr int row_length = 4;

template <int Dim, int Channels>
inline constexpr bool held_in_rows = Dim > 1 && Channels == 1;

/// The numbers from one record of a patch to the next.
template <int Dim, Precision Real, int Channels>
inline constexpr int record_stride = padded<Real>(held_in_rows<Dim, Channels> ? row_length : Channels);

/// A stencil of this width begins at the last node that is so many cells before its particle, or more.
template <class On, Precision Real>
constexpr Real stencil_lead(int axis, int width) {
  return static_cast<Real>((On::staggered(axis) ? 0.5 : 0) + width / 2.0 - 1);
}

/// One thread's visit to one bin.
template <int Dim>
struct Visit {
  std::uint64_t stamp = 0;  ///< Differs between any two visits.
  int thread = 0;
  std::array<std::uint32_t, 1U << Dim> blocks{};
  Point<Dim> low;  ///< The particles' bounds, in cells from the bin's corner.
  Point<Dim> high;
};

/// A patch covers only what the stencils of a visit reach, and grows if a wider one follows.
template <int Dim, Precision Real, int Channels, class On, class By>
class Patches {
 public:
  static constexpr int stride = record_stride<Dim, Real, Channels>;

  Patches(const BlockGrid<Dim>& grid, Real* values)
      : memory_{grid.patch_pool.borrow(grid.team.size() * sizeof(Patch))},
        patches_{memory_.as<Patch>()},
        values_{values},
        void_block_{grid.blocks().count()} {
    for (int thread = 0; thread < grid.team.size(); ++thread) patches_[thread].read = patches_[thread].open = 0;
  }

  /// The patch to gather from, copied from the field when a visit first asks for it.
  const Real* source(const Visit<Dim>& visit, int width) {
    Patch& patch = patches_[visit.thread];
    if (patch.read != visit.stamp || patch.width < width) load(visit, width);
    return patch.records();
  }

  /// The patch to scatter to, between `open` and `flush`.
  Real* target(const Visit<Dim>& visit, int width) {
    Patch& patch = patches_[visit.thread];
    if (patch.open != visit.stamp || patch.width < width) widen(visit, width);
    return patch.records();
  }

  void open(const Visit<Dim>& visit) {
    patches_[visit.thread].open = visit.stamp;
    patches_[visit.thread].width = 0;
  }

  [[gnu::noinline]] void flush(const Visit<Dim>& visit) {
    if (patches_[visit.thread].width == 0) return;
    const Real* const blank = values_ + void_block_ * block_size<Dim> * Channels;
    for_each_run(visit, [blank](const Real* __restrict copy, Real* __restrict stored, int nodes) {
      if (stored >= blank) return;
      for (int node = 0; node < nodes; ++node, copy += stride, stored += Channels) {
        for (int channel = 0; channel < Channels; ++channel) {
          Real total = copy[channel];
          if constexpr (std::same_as<By, reduction::Sum>) {  // A minimum or a maximum writes only a node's own row.
            for (int back = 1; back <= overlap; ++back) total += copy[place_in_earlier_row(back)];
          }
          stored[channel] = By::combine(stored[channel], total);
        }
      }
    });
  }

 private:
  /// How many records before a node's own hold it too.
  static constexpr int overlap = held_in_rows<Dim, Channels> ? row_length - 1 : 0;
  static constexpr int margin = overlap > 0 ? row_length* stride : 0;

  /// Where a node lies in the row that starts `back` nodes before it, counted from the node's own record.
  static constexpr int place_in_earlier_row(int back) { return back - back * stride; }

  struct Patch {
    std::uint64_t read;
    std::uint64_t open;
    int width;
    alignas(cache_line) std::array<Real, std::size_t{power(patch_side, Dim)} * stride + margin> values;

    Real* records() { return values.data() + margin; }
  };

  [[gnu::noinline]] void load(const Visit<Dim>& visit, int width) {
    Patch& patch = patches_[visit.thread];
    if (patch.open == visit.stamp) fail("a sweep gathered from a field that it scatters to; use two sweeps");
    patch.read = visit.stamp;
    patch.width = width;
    for_each_run(visit, [](Real* __restrict copy, const Real* __restrict stored, int nodes) {
      for (int node = 0; node < nodes; ++node, copy += stride, stored += Channels) {
        if constexpr (overlap > 0) {
          for (int back = 0; back <= overlap; ++back) copy[place_in_earlier_row(back)] = *stored;
        } else {  // Whole packs. The padding takes what follows in the field, and is never looked at.
          for (int channel = 0; channel < stride; ++channel) copy[channel] = stored[channel];
        }
      }
    });
  }

  [[gnu::noinline]] void widen(const Visit<Dim>& visit, int width) {
    Patch& patch = patches_[visit.thread];
    if (patch.open != visit.stamp) fail("a sweep scattered to a field that it did not list; add it to into(...)");
    flush(visit);
    patch.width = width;
    auto [first, last] = reached(visit);
    const int numbers = (last[0] - first[0] + 1 + overlap) * stride;
    last[0] = first[0];
    for_each_index<Dim>(first, last, [&](const Index<Dim>& row) {
      std::fill_n(patch.records() + (flatten<Dim>(row, patch_side) - overlap) * stride, numbers,
                  static_cast<Real>(By::identity));
    });
  }

  /// The first node and the last. It computes in Real, so that it rounds as the stencils do.
  [[nodiscard]] std::array<Index<Dim>, 2> reached(const Visit<Dim>& visit) const {
    const int width = patches_[visit.thread].width;
    const auto first_node = [&](const Point<Dim>& place) {
      return Index<Dim>::from([&](int axis) {
        return std::floor(static_cast<Real>(place[axis]) - stencil_lead<On, Real>(axis, width)) + block_shift;
      });
    };
    return {first_node(visit.low), first_node(visit.high) + (width - 1)};
  }

  /// Visits the runs of those nodes that are contiguous in both the patch and a block.
  template <class Work>
  [[gnu::flatten]] void for_each_run(const Visit<Dim>& visit, const Work& work) {
    const auto [first, last] = reached(visit);
    Real* const copy = patches_[visit.thread].records();
    for (int corner = 0; corner < (1 << Dim); ++corner) {
      const Index<Dim> origin = unflatten<Dim>(corner, 2) * block_side;
      const Index<Dim> from = max(first, origin);
      Index<Dim> to = min(last, origin + block_side - 1);
      const int nodes = to[0] - from[0] + 1;
      if (nodes <= 0) continue;
      to[0] = from[0];
      Real* const stored = values_ + std::size_t{visit.blocks[corner]} * block_size<Dim> * Channels;
      for_each_index<Dim>(from, to, [&](const Index<Dim>& row) {
        work(copy + flatten<Dim>(row, patch_side) * stride, stored + flatten<Dim>(row - origin, block_side) * Channels,
             nodes);
      });
    }
  }

  Pool::Loan memory_;
  Patch* patches_;
  Real* values_;
  std::size_t void_block_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
