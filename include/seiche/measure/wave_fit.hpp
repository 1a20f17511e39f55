// The period and the damping of an oscillation.
#pragma once

#include <seiche/measure/series.hpp>
#include <seiche/numerics/algebra.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>

namespace seiche::inline SEICHE_ABI {

struct WaveFit {
  double period = 0;
  double loss = 0;       ///< The share of the amplitude that is lost in each period; negative if it grows.
  double amplitude = 0;  ///< At the first time.
};

/// Fits a constant plus a damped sine by least squares, starting from a period that is within a tenth or so.
/// Empty if the series is shorter than that period, or the fit does not converge.
SEICHE_LAZY std::optional<WaveFit> fit_wave(const Series& series, double period) {
  using Parameters =
      Vector<double, 5>;  // The constant, the cosine's and the sine's amplitudes, the frequency and the decay.
  detail::require_positive("the period to start from", period);
  if (series.times.size() < 8 || series.times.back() - series.times.front() < period) return std::nullopt;
  const double size = std::ranges::max(series.values) - std::ranges::min(series.values);
  Parameters fit{0, 0, 0, 2 * std::numbers::pi, 0};  // Times are in periods, and values in their range.

  for (int iteration = 0; iteration < 100; ++iteration) {
    Matrix<double, 5, 6> system = Matrix<double, 5, 6>::Zero();
    for (std::size_t i = 0; i < series.times.size(); ++i) {
      const double t = (series.times[i] - series.times.front()) / period;
      const double cosine = std::exp(-fit[4] * t) * std::cos(fit[3] * t);
      const double sine = std::exp(-fit[4] * t) * std::sin(fit[3] * t);
      const double swing = fit[1] * cosine + fit[2] * sine;
      const Vector<double, 6> row{1,          cosine,
                                  sine,       t * (fit[2] * cosine - fit[1] * sine),
                                  -t * swing, (series.values[i] - series.values.front()) / size - fit[0] - swing};
      for (int entry = 0; entry < 30; ++entry) system(entry / 6, entry % 6) += row[entry / 6] * row[entry % 6];
    }
    // Gauss-Newton, by Gauss-Jordan. The small shift lets the first pass, with no amplitude yet, fit that alone.
    for (int k = 0; k < 5; ++k) system(k, k) += 1e-9;
    for (int k = 0; k < 5; ++k) {
      for (int other = 0; other < 5; ++other) {
        const double factor = other == k ? 0 : system(other, k) / system(k, k);
        for (int column = k; column < 6; ++column) system(other, column) -= factor * system(k, column);
      }
    }
    double change = 0;
    for (int k = 0; k < 5; ++k) {
      const double step = system(k, 5) / system(k, k);
      fit[k] += k < 3 ? step : std::clamp(step, -0.2, 0.2);
      change += std::abs(step);
    }
    if (change < 1e-10) {
      const double periods = 2 * std::numbers::pi / fit[3];
      return WaveFit{period * periods, -std::expm1(-fit[4] * periods), size * std::hypot(fit[1], fit[2])};
    }
  }
  return std::nullopt;
}

}  // namespace seiche::inline SEICHE_ABI
