// Finds the noise in a record, and the low-pass filter that takes it out of the record's acceleration.
#pragma once

#include <seiche/numerics/low_pass.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The step to which the values were rounded, or 0 if they lie on no lattice. An exact ramp lies on one too, but only
/// rounding makes the steps between samples waver.
inline double resolution_of(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  double step = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i] > sorted[i - 1]) step = std::min(step, sorted[i] - sorted[i - 1]);
  }
  int moves = 0;
  int wavers = 0;
  double last_bend = 0;
  for (std::size_t i = 1; i + 1 < sorted.size(); ++i) {
    if (std::abs(std::remainder(sorted[i] - sorted[i - 1], step)) > step / 10) return 0;
    const double bend = std::round((values[i + 1] - 2 * values[i] + values[i - 1]) / step);
    moves += values[i] != values[i - 1] ? 1 : 0;
    wavers += bend * last_bend < 0 ? 1 : 0;
    if (bend != 0) last_bend = bend;
  }
  return wavers >= 10 + moves / 10 ? step : 0;
}

inline double quantile_of(std::vector<double> values, double share) {
  for (double& value : values) value = std::abs(value);
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, place);
  return values.empty() ? 0 : *place;
}

/// The standard deviation of white noise, from the median of the divided differences over so many `points`. A smooth
/// signal has little part in those, and a few kinks do not move their median.
inline double scatter_of(const std::vector<double>& times, const std::vector<double>& values, std::size_t points) {
  constexpr double median_of_normal = 0.6745;
  std::vector<double> sizes;
  for (std::size_t first = 0; first + points <= times.size(); ++first) {
    const double span = times[first + points - 1] - times[first];
    double sum = 0;
    double squares = 0;
    for (std::size_t i = first; i < first + points; ++i) {
      double product = 1;
      for (std::size_t k = first; k < first + points; ++k) product *= k == i ? 1 : (times[i] - times[k]) / span;
      sum += (values[i] - values[first]) / product;
      squares += 1 / (product * product);
    }
    if (sum != 0 && std::isfinite(sum / squares)) sizes.push_back(sum / std::sqrt(squares));  // Not at rest.
  }
  return quantile_of(sizes, 0.5) / median_of_normal;
}

/// Its standard deviation, or 0 for a record that is exact or too short to tell. Noise is the same in differences of
/// any order, while the quick part of a motion fades from the higher ones.
inline double noise_of(const std::vector<double>& times, const std::vector<double>& values) {
  constexpr std::size_t fewest = 30;
  if (times.size() < fewest) return 0;
  const double scatter = scatter_of(times, values, 7);
  const double noise =
      std::max(scatter_of(times, values, 21) > 0.6 * scatter ? scatter : 0, resolution_of(values) / std::sqrt(12.0));
  return noise > 1e-10 * quantile_of(values, 0.9) ? noise : 0;
}

inline std::vector<double> accelerations_of(const std::vector<double>& times, const std::vector<double>& values) {
  const auto slope = [&](std::size_t i) { return (values[i + 1] - values[i]) / (times[i + 1] - times[i]); };
  std::vector<double> found(times.size() - 2);
  for (std::size_t i = 0; i < found.size(); ++i) found[i] = 2 * (slope(i + 1) - slope(i)) / (times[i + 2] - times[i]);
  return found;
}

/// The root mean square of `a - b`, or of `a` alone.
inline double rms_of(const std::vector<double>& a, const std::vector<double>& b = {}) {
  double squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) squares += std::pow(a[i] - (b.empty() ? 0 : b[i]), 2);
  return std::sqrt(squares / static_cast<double>(a.size()));
}

/// The first sample that jumps off the path of a noisy record, as a logger's glitch does. A kink or a blow changes the
/// velocity one way, and a jump changes it there and back.
inline std::optional<std::size_t> first_jump(const std::vector<double>& times, const std::vector<double>& values,
                                             double noise) {
  const std::vector<double> raw = accelerations_of(times, values);
  const double usual = quantile_of(raw, 0.9);
  for (std::size_t i = 0; i + 1 < raw.size(); ++i) {
    const double least = 10 * std::max(usual, 4 * noise / std::pow(times[i + 2] - times[i + 1], 2));
    if (raw[i] * raw[i + 1] < 0 && std::min(std::abs(raw[i]), std::abs(raw[i + 1])) > least) return i + 2;
  }
  return std::nullopt;
}

/// In Hz, or 0 if the `noise` does the acceleration no harm. It lowers the cutoff while the filter takes away little
/// more than the noise (Morozov's discrepancy principle), and chooses the one at which the acceleration changes least
/// (Tikhonov's quasi-optimality criterion): above it noise comes in, and below it the motion goes.
inline double cutoff_for(const std::vector<double>& times, const std::vector<double>& values, double noise) {
  constexpr double settled = 0.25;   // A channel whose acceleration never changes by less holds nothing but noise.
  constexpr double harmless = 0.03;  // Of the acceleration.
  const double duration = times.back() - times.front();
  const double rate = static_cast<double>(times.size() - 1) / duration;
  std::vector<double> before = accelerations_of(times, values);
  if (std::sqrt(6.0) * noise * rate * rate <= harmless * rms_of(before)) return 0;
  // Hum, and noise that drifts, are several times the white part. So much may go if it is a trifle beside the motion.
  const auto [low, high] = std::ranges::minmax(values);
  const double most_taken = std::clamp(0.005 * (high - low), 1.5 * noise, 8 * noise);
  double best = rate / 4;
  double least_change = settled;
  for (int step = 0; step < std::log(rate * duration / 8) / std::log(1.25); ++step) {  // Down to 2 / duration.
    const double cutoff = rate / 4 / std::pow(1.25, step);
    const std::vector<double> smooth = low_passed(times, values, cutoff);
    // While the acceleration has not settled, as with a slow sensor in a quick log, the noise is more than was found.
    if (!(rms_of(smooth, values) <= std::max(most_taken, least_change < settled ? 0 : 0.01 * (high - low)))) break;
    const std::vector<double> now = accelerations_of(times, smooth);
    const double change = rms_of(now, before) / rms_of(now);
    if (change < least_change || least_change == settled) best = cutoff;
    least_change = std::min(least_change, change);
    before = now;
  }
  return best;
}

}  // namespace seiche::inline SEICHE_ABI::detail
