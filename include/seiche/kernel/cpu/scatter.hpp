// The scatter that all methods share. It takes one particle at a time, across the channels of a node's
// record, so lanes never meet at a node.
#pragma once

#include <seiche/kernel/cpu/footprint.hpp>

#include <array>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

/// It spreads along the axes from `From` on.
template <int Dim, Precision Real, int Width, int Channels, Slopes Kind, int From = 0>
class Scatter {
  static constexpr int terms = Kind == Slopes::none ? 1 : 1 + Dim - From;
  static constexpr int width = pack_width<Real>(Channels);
  static constexpr int stride = padded<Real>(Channels);
  using Weights = AxisWeights<Dim, Real, Width>;
  using Record = Pack<Real, width>;
  /// The value, then the slopes along the axes that are still to come.
  using Terms = Packs<Real, width, terms>;

 public:
  [[gnu::noinline]] static void run(Real* __restrict patch, const Footprint<Real>& at, const Weights& weights,
                                    const Weights& derivatives, const Batch<Real>* value, const Batch<Real>* slopes) {
#pragma GCC unroll 16
    for (int first = 0; first < Channels; first += width) {
      std::array<std::array<Records<Real, width>, batch_parts>, terms> records;
#pragma GCC unroll 16
      for (int entry = 0; entry < terms * batch_parts; ++entry) {
        const int term = entry / batch_parts;
        const Batch<Real>* const channels = term == 0 ? value : slopes + (term - 1) * Channels;
        records[term][entry % batch_parts].assign(channels + first, Channels - first, entry % batch_parts);
      }
#pragma GCC unroll 1
      for (int lane = 0; lane < at.count; ++lane) {
        Terms record;
#pragma GCC unroll 4
        for (int term = 0; term < terms; ++term) {
          record.of[term] =
              load_pack<width>(reinterpret_cast<const Real*>(&records[term]) + Records<Real, width>::places[lane]);
        }
        spread<Dim - 1>(patch + std::ptrdiff_t{at.first[lane]} * stride + first, record,
                        Factors{weights, derivatives, lane});
      }
    }
  }

 private:
  /// One particle's weights, copied so that stores to the patch do not force them to be read again.
  struct Factors {
    std::array<std::array<Real, Width>, Dim> weight;
    std::array<std::array<Real, Width>, Dim> derivative;

    [[gnu::always_inline]] Factors(const Weights& weights, const Weights& derivatives, int lane) {
#pragma GCC unroll 12
      for (int entry = 0; entry < Dim * Width; ++entry) {
        weight[entry / Width][entry % Width] = weights[entry / Width][entry % Width][lane];
        derivative[entry / Width][entry % Width] = derivatives[entry / Width][entry % Width][lane];
      }
    }
  };

  template <int Axis>
  [[gnu::always_inline]] static void spread(Real* nodes, const Terms& outer, const Factors& factors) {
    [[maybe_unused]] constexpr int slope = terms > 1 ? 1 + Axis - From : 1;
#pragma GCC unroll 4
    for (int i = 0; i < Width; ++i, nodes += std::ptrdiff_t{power(patch_side, Axis)} * stride) {
      const Real weight = factors.weight[Axis][i];
      const Real offset = i - middle_node(Width);
      Record value = outer.of[0];
      if constexpr (Kind == Slopes::moment) value = offset == 0 ? value : value + offset * outer.of[slope];
      Terms inner{Axis == From ? weight * value + load_pack<width>(nodes) : weight * value};
      if constexpr (Kind == Slopes::gradient) inner.of[0] = factors.derivative[Axis][i] * outer.of[slope] + inner.of[0];
      if constexpr (Axis == From) {
        store_pack(nodes, inner.of[0]);
      } else {
#pragma GCC unroll 4
        for (int term = 1; term < slope; ++term) inner.of[term] = weight * outer.of[term];
        spread<Axis - 1>(nodes, inner, factors);
      }
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
