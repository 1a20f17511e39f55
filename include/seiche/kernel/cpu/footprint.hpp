// What the gather and the scatter know of a batch's stencils: where they lie in the patch, and their weights.
#pragma once

#include <seiche/grid/patch.hpp>
#include <seiche/kernel/cpu/records.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

/// A one-dimensional function of a batch of particles, at each node of the stencil along each axis.
template <int Dim, Precision Real, int Width>
using AxisWeights = std::array<std::array<Batch<Real>, Width>, Dim>;

/// Besides the value, which goes with N_I, a transfer may carry one slope for each axis.
enum class Slopes : std::uint8_t {
  none,
  moment,    ///< They go with N_I times the node's offset from the stencil's middle node, a whole number.
  gradient,  ///< They go with grad N_I.
};

constexpr int middle_node(int width) { return (width - 1) / 2; }

template <Precision Real>
struct Footprint {
  alignas(cache_line) std::array<std::int32_t, lanes<Real>> first;  ///< The first node of each lane's stencil.
  int count;                                                        ///< Lanes that hold particles.

  /// Where the stencils of one row of records begin, in a patch with `stride` numbers for a node.
  template <int Group>
  [[nodiscard, gnu::always_inline]] std::array<std::ptrdiff_t, Group> offsets(int part, int row, int stride) const {
    std::array<std::ptrdiff_t, Group> found;
    for (int i = 0; i < Group; ++i)
      found[i] = std::ptrdiff_t{first[(part * Group + i) * (register_lanes<Real> / Group) + row]} * stride;
    return found;
  }

  /// Gives `otherwise` to the lanes that only pad the batch.
  [[gnu::always_inline]] void blank_padding(Batch<Real>* batches, int size, double otherwise) const {
    if (count == lanes<Real>) [[likely]]
      return;
#pragma GCC unroll 16
    for (int i = 0; i < size; ++i) batches[i] = first_lanes<Real>(count, batches[i], otherwise);
  }
};

/// Calls `work(part, first)` for each part of a batch, and each pack of a record by its first channel.
template <Precision Real, int Channels, class Work>
[[gnu::always_inline]] inline void for_each_pack(const Work& work) {
#pragma GCC unroll 1
  for (int part = 0; part < batch_parts; ++part) {
#pragma GCC unroll 16
    for (int first = 0; first < Channels; first += pack_width<Real>(Channels)) work(part, first);
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
