// The scatter that finds, at each node, the range of its particles' values and that of its own plane at them.
#pragma once

#include <seiche/kernel/cpu/footprint.hpp>

#include <array>
#include <cstddef>
#include <limits>

namespace seiche::inline SEICHE_ABI::detail {

/// It takes one particle at a time. Taken node by node instead, neighbouring particles would each wait for the other's
/// store.
template <int Dim, Precision Real, int Width, int PlaneStride>
class RangeScatter {
  static constexpr int channels = 4;
  static constexpr int width = pack_width<Real>(channels);
  using Weights = AxisWeights<Dim, Real, Width>;
  using Record = Pack<Real, width>;

 public:
  /// `offsets` are x_p - x_I in cells.
  [[gnu::noinline, gnu::flatten]] static void run(Real* __restrict ranges, const Real* __restrict planes,
                                                  const Footprint<Real>& at, const Weights& weights,
                                                  const Weights& offsets, const Batch<Real>& value) {
    static constexpr std::array<Real, channels> of_value{1, -1, 0, 0};
    static constexpr std::array<Real, channels> of_rise{0, 0, 1, -1};
    Weights absent;
    for (int axis = 0; axis < Dim; ++axis) {
      for (int i = 0; i < Width; ++i)
        absent[axis][i] = select(weights[axis][i] > 0, 0, -std::numeric_limits<Real>::infinity());
    }
    for (int first = 0; first < channels; first += width) {
#pragma GCC unroll 1
      for (int lane = 0; lane < at.count; ++lane) {
        const std::ptrdiff_t node = at.first[lane];
        const Lane particle{absent, offsets, lane, load_pack<width>(&of_rise[first])};
        spread<Dim - 1>(ranges + node * channels + first, planes + node * PlaneStride, particle,
                        value[lane] * load_pack<width>(&of_value[first]), {});
      }
    }
  }

 private:
  struct Lane {
    const Weights& absent;
    const Weights& offsets;
    int lane;
    Record signs;
  };

  /// `arms` are the offsets along the axes after `Axis`, with the signs of the rise.
  template <int Axis>
  [[gnu::always_inline]] static void spread(Real* range, const Real* plane, const Lane& particle, const Record& value,
                                            Packs<Real, width, Dim> arms) {
    constexpr std::ptrdiff_t step = power(patch_side, Axis);
#pragma GCC unroll 4
    for (int i = 0; i < Width; ++i, range += step * channels, plane += step * PlaneStride) {
      Record record = value + particle.absent[Axis][i][particle.lane];
      arms.of[Axis] = particle.offsets[Axis][i][particle.lane] * particle.signs;
      if constexpr (Axis > 0) {
        spread<Axis - 1>(range, plane, particle, record, arms);
      } else {
#pragma GCC unroll 3
        for (int axis = 0; axis < Dim; ++axis) record += plane[axis] * arms.of[axis];
        store_pack(range, reduction::Max::combine(load_pack<width>(range), record));
      }
    }
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
