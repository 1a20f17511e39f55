// Each thread's dense copy of the nodes around the bin that it works on.
#pragma once

#include <seiche/core/batch.hpp>
#include <seiche/grid/grid.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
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

/// One thread's visit to one bin.
template <int Dim>
struct Visit {
  std::uint64_t stamp = 0;  ///< Differs between any two visits.
  int thread = 0;
  std::array<std::uint32_t, 1U << Dim> blocks{};
  Point<Dim> low;  ///< The particles' bounds, in cells from the bin's corner.
  Point<Dim> high;
};

template <int Dim, Precision Real, int Channels>
class Patches {
 public:
  static constexpr int stride = padded<Real>(Channels);

  Patches(BlockGrid<Dim>& grid, Real* values)
      : memory_{grid.patch_pool.borrow(grid.team.size() * sizeof(Patch))},
        patches_{memory_.as<Patch>()},
        values_{values},
        void_block_{grid.blocks().count()} {
    for (int thread = 0; thread < grid.team.size(); ++thread) patches_[thread].read = patches_[thread].open = 0;
  }

  /// The patch to gather from, copied from the field when a visit first asks for it.
  template <class On>
  const Real* source(const Visit<Dim>& visit) {
    Patch& patch = patches_[visit.thread];
    if (patch.read != visit.stamp) load<On>(visit);
    return patch.values.data();
  }

  /// The patch to scatter to, between `open` and `flush`.
  Real* target(const Visit<Dim>& visit) {
    Patch& patch = patches_[visit.thread];
    if (patch.open != visit.stamp) fail("a sweep scattered to a field that it did not list; add it to into(...)");
    return patch.values.data();
  }

  template <class On, class By>
  [[gnu::noinline]] void open(const Visit<Dim>& visit) {
    patches_[visit.thread].open = visit.stamp;
    for_each_row<On>(visit, [](Real* __restrict copy, const Real* /*stored*/, int nodes) {
      std::fill_n(copy, nodes * stride, static_cast<Real>(By::identity));
    });
  }

  template <class On, class By>
  [[gnu::noinline]] void flush(const Visit<Dim>& visit) {
    const Real* const blank = values_ + void_block_ * block_size<Dim> * Channels;
    for_each_row<On>(visit, [blank](const Real* __restrict copy, Real* __restrict stored, int nodes) {
      if (stored >= blank) return;
      for (int node = 0; node < nodes; ++node, copy += stride, stored += Channels) {
        for (int channel = 0; channel < Channels; ++channel)
          stored[channel] = By::combine(stored[channel], copy[channel]);
      }
    });
  }

 private:
  struct Patch {
    std::uint64_t read;
    std::uint64_t open;
    alignas(cache_line) std::array<Real, std::size_t{power(patch_side, Dim)} * stride> values;
  };

  template <class On>
  [[gnu::noinline]] void load(const Visit<Dim>& visit) {
    Patch& patch = patches_[visit.thread];
    if (patch.open == visit.stamp) fail("a sweep gathered from a field that it scatters to; use two sweeps");
    patch.read = visit.stamp;
    for_each_row<On>(visit, [](Real* __restrict copy, const Real* __restrict stored, int nodes) {
      for (int node = 0; node < nodes; ++node, copy += stride, stored += Channels) {
        for (int channel = 0; channel < stride; ++channel) copy[channel] = channel < Channels ? stored[channel] : 0;
      }
    });
  }

  /// Visits the runs of nodes, contiguous in both the patch and a block, that a shape four nodes wide can reach.
  template <class On, class Work>
  void for_each_row(const Visit<Dim>& visit, const Work& work) {
    Index<Dim> first;
    Index<Dim> last;
    for (int axis = 0; axis < Dim; ++axis) {
      // In Real, so that it rounds as it does for the particles.
      const Real back = On::staggered(axis) ? 1.5 : 1;
      first[axis] = static_cast<int>(std::floor(static_cast<Real>(visit.low[axis]) - back)) + block_shift;
      last[axis] = static_cast<int>(std::floor(static_cast<Real>(visit.high[axis]) - back)) + block_shift + 3;
    }
    Real* const copy = patches_[visit.thread].values.data();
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
