// The transfers of a single channel, whose records are rows. Along axis 0 they work across particles, and leave the
// other axes to the transfers of four channels.
#pragma once

#include <seiche/kernel/cpu/gather.hpp>
#include <seiche/kernel/cpu/scatter.hpp>

#include <array>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real, int Width, Slopes Kind>
class RowTransfer {
  using T = Batch<Real>;
  using Weights = AxisWeights<Dim, Real, Width>;

 public:
  [[gnu::noinline, gnu::flatten]] static void gather(const Real* patch, const Footprint<Real>& at,
                                                     const Weights& weights, const Weights& derivatives, T* value,
                                                     T* slopes) {
    std::array<T, row_length * Dim> rows;  // Of the value, and of the slopes along the other axes.
    Gather<Dim, Real, Width, row_length, Kind, 1>::run(patch, at, weights, derivatives, rows.data(), &rows[row_length]);
    const auto sum = [&](const std::array<T, Width>& factors, int row) {
      T total = factors[0] * rows[row * row_length];
      for (int i = 1; i < Width; ++i) total += factors[i] * rows[row * row_length + i];
      return total;
    };
    *value = sum(weights[0], 0);
    if constexpr (Kind != Slopes::none) {
      slopes[0] = sum(slope_weights(weights, derivatives), 0);
      for (int axis = 1; axis < Dim; ++axis) slopes[axis] = sum(weights[0], axis);
    }
  }

  [[gnu::noinline, gnu::flatten]] static void scatter(Real* patch, const Footprint<Real>& at, const Weights& weights,
                                                      const Weights& derivatives, const T* value, const T* slopes) {
    std::array<T, row_length * Dim> rows;
    for (int row = 0; row < (Kind == Slopes::none ? 1 : Dim); ++row) {
      for (int i = 0; i < row_length; ++i)
        rows[row * row_length + i] = i < Width ? weights[0][i] * (row == 0 ? *value : slopes[row]) : 0;
    }
    if constexpr (Kind != Slopes::none) {
      const std::array<T, Width> factors = slope_weights(weights, derivatives);
      for (int i = 0; i < Width; ++i) rows[i] += factors[i] * slopes[0];
    }
    Scatter<Dim, Real, Width, row_length, Kind, 1>::run(patch, at, weights, derivatives, rows.data(),
                                                        &rows[row_length]);
  }

 private:
  /// What the slope along axis 0 goes with.
  static std::array<T, Width> slope_weights(const Weights& weights, const Weights& derivatives) {
    if constexpr (Kind == Slopes::gradient) return derivatives[0];
    std::array<T, Width> moments;
    for (int i = 0; i < Width; ++i) moments[i] = weights[0][i] * (i - middle_node(Width));
    return moments;
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
