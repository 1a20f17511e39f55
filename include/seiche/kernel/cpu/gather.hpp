// The gather that all methods share. It runs across the channels of a node's record, for as many particles
// at once as have their records in one register.
#pragma once

#include <seiche/kernel/cpu/footprint.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

/// It sums along the axes from `From` on.
template <int Dim, Precision Real, int Width, int Channels, Slopes Kind, int From = 0>
class Gather {
  static constexpr int terms = Kind == Slopes::none ? 1 : 1 + Dim - From;
  static constexpr int stride = padded<Real>(Channels);
  using Weights = AxisWeights<Dim, Real, Width>;
  using Rows = Records<Real, pack_width<Real>(Channels)>;
  using Register = typename Rows::Register;
  /// The value, then the slopes along the axes that have been summed.
  using Terms = Packs<Real, Rows::count, terms>;

 public:
  [[gnu::noinline]] static void run(const Real* patch, const Footprint<Real>& at, const Weights& weights,
                                    const Weights& derivatives, Batch<Real>* value, Batch<Real>* slopes) {
    std::array<Rows, terms> records;
    for_each_pack<Real, Channels>([&](int part, int first) __attribute__((always_inline)) {
      for_each_row([&](int row) __attribute__((always_inline)) {
        const Terms particles = collect<Dim - 1>(patch + first, Group{at, weights, derivatives, part, row});
#pragma GCC unroll 4
        for (int term = 0; term < terms; ++term) records[term].rows.of[row] = particles.of[term];
      });
#pragma GCC unroll 4
      for (int term = 0; term < terms; ++term) {
        Batch<Real>* const channels = term == 0 ? value : slopes + (term - 1) * Channels;
        records[term].extract(channels + first, Channels - first, part);
      }
    });
  }

 private:
  /// Small stencils gain a fifth from being unrolled over the rows; large ones would only compile slowly.
  template <class Work>
  [[gnu::always_inline]] static void for_each_row(const Work& work) {
    if constexpr (power(Width, Dim - From) <= 9) {
#pragma GCC unroll 16
      for (int row = 0; row < Rows::width; ++row) work(row);
    } else {
#pragma GCC unroll 1
      for (int row = 0; row < Rows::width; ++row) work(row);
    }
  }

  /// The places and the weights of the particles in one register, each weight spread over its particle's record.
  struct Group {
    std::array<std::ptrdiff_t, Rows::group> offsets;
    std::array<Packs<Real, Rows::count, Width>, Dim> weight;
    std::array<Packs<Real, Rows::count, Width>, Dim> derivative;

    [[gnu::always_inline]] Group(const Footprint<Real>& at, const Weights& weights, const Weights& derivatives,
                                 int part, int row)
        : offsets{at.template offsets<Rows::group>(part, row, stride)} {
#pragma GCC unroll 12
      for (int entry = 0; entry < Dim * Width; ++entry) {
        weight[entry / Width].of[entry % Width] = Rows::spread(weights[entry / Width][entry % Width], part, row);
        derivative[entry / Width].of[entry % Width] =
            Rows::spread(derivatives[entry / Width][entry % Width], part, row);
      }
    }
  };

  template <int Axis>
  [[gnu::always_inline]] static Terms collect(const Real* nodes, const Group& at) {
    constexpr int slope = 1 + Axis - From;
    constexpr int summed = std::min(slope, terms);
    Terms sum{};
#pragma GCC unroll 4
    for (int i = 0; i < Width; ++i, nodes += std::ptrdiff_t{power(patch_side, Axis)} * stride) {
      Terms inner{};
      if constexpr (Axis == From) {
        inner.of[0] = load_records<Rows::width, Rows::group>(nodes, at.offsets.data());
      } else {
        inner = collect<Axis - 1>(nodes, at);
      }
      const Register weight = at.weight[Axis].of[i];
#pragma GCC unroll 4
      for (int term = 0; term < summed; ++term) add(sum.of[term], weight * inner.of[term], i);
      if constexpr (Kind == Slopes::gradient) add(sum.of[slope], at.derivative[Axis].of[i] * inner.of[0], i);
      if constexpr (Kind == Slopes::moment) {
        const Real offset = i - middle_node(Width);
        if (offset != 0) add(sum.of[slope], offset * (weight * inner.of[0]), i);
      }
    }
    return sum;
  }

  /// The compiler may not drop the sum with zero that the first node would otherwise need.
  [[gnu::always_inline]] static void add(Register& sum, const Register& term, int node) {
    sum = node == 0 ? term : term + sum;
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
