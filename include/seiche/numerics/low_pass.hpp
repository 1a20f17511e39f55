// A low-pass filter without delay, for samples at any times.
#pragma once

#include <seiche/core/error.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The values of the quintic smoothing spline, whose gain is 1 / (1 + (f / cutoff)^6). Unlike a recursive filter it
/// needs no even times and no padding, and it keeps a parabola up to both ends. It is found as the Kalman smoother of a
/// value whose third derivative is white noise, which stays well conditioned however fine the samples are. Times are
/// sorted.
inline std::vector<double> low_passed(const std::vector<double>& times, std::vector<double> values, double cutoff) {
  using Triple = std::array<double, 3>;  // A value and two derivatives, with time in radians of the cutoff.
  struct Sample {
    Triple covariance;  // Of the prediction with its value.
    double surprise;
    double weight;
  };
  constexpr double unknown = 1e7;  // The variance at the start.
  constexpr double far = 1e3;      // Samples so far apart say nothing of each other.
  require_positive("the cutoff", cutoff);
  const std::size_t count = times.size();
  const auto gap_after = [&](std::size_t i) {
    return i + 1 < count ? std::min(2 * std::numbers::pi * (cutoff * (times[i + 1] - times[i])), far) : 0;
  };
  const auto advance = [](Triple& x, double h) { x = {x[0] + h * (x[1] + h / 2 * x[2]), x[1] + h * x[2], x[2]}; };

  std::vector<Sample> samples(count);
  Triple state{count > 0 ? values[0] : 0, 0, 0};
  std::array<Triple, 3> spread{{{unknown, 0, 0}, {0, unknown, 0}, {0, 0, unknown}}};
  for (std::size_t i = 0; i < count; ++i) {
    const double h = gap_after(i);
    samples[i] = {spread[0], values[i] - state[0], (h + (i > 0 ? gap_after(i - 1) : 0)) / 2};
    const auto& [covariance, surprise, weight] = samples[i];
    for (int j = 0; j < 3; ++j) {
      const double gain = weight * covariance[j] / (1 + weight * covariance[0]);
      state[j] += gain * surprise;
      for (int k = 0; k < 3; ++k) spread[j][k] -= gain * covariance[k];
      advance(spread[j], h);
    }
    advance(state, h);
    const Triple reach{h * h / 2, h, 1};
    const std::array<Triple, 3> half = spread;
    for (int j = 0; j < 3; ++j) {
      Triple column{half[0][j], half[1][j], half[2][j]};
      advance(column, h);
      for (int k = j; k < 3; ++k) spread[j][k] = spread[k][j] = column[k] + h * reach[j] * reach[k] / (5 - j - k);
    }
  }

  Triple pull{};  // Of the later samples on the state.
  for (std::size_t i = count; i-- > 0;) {
    const double h = gap_after(i);
    pull = {pull[0], pull[1] + h * pull[0], pull[2] + h * (pull[1] + h / 2 * pull[0])};
    const auto& [covariance, surprise, weight] = samples[i];
    double residual = surprise;
    for (int j = 0; j < 3; ++j) residual -= covariance[j] * pull[j];
    residual /= 1 + weight * covariance[0];
    values[i] -= residual;
    pull[0] += weight * residual;
  }
  return values;
}

}  // namespace seiche::inline SEICHE_ABI::detail
