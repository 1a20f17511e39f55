// Finds the noise in a record, and the low-pass filter that takes it out of the record's acceleration.
#pragma once

#include <seiche/core/low_pass.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The step to which the values were rounded, or 0 if they lie on no lattice.
inline double resolution_of(std::vector<double> values) {
  std::ranges::sort(values);
  double step = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] > values[i - 1]) step = std::min(step, values[i] - values[i - 1]);
  }
  if (!(values.back() - values.front() > 1.5 * step)) return 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (std::abs(std::remainder(values[i] - values[i - 1], step)) > step / 10) return 0;
  }
  return step;
}

/// The standard deviation of white noise, from the median of the eighth divided differences. A smooth signal has
/// little part in those, and a few kinks do not move their median.
inline double scatter_of(const std::vector<double>& times, const std::vector<double>& values) {
  constexpr std::size_t points = 9;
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
    if (sum != 0 && std::isfinite(sum / squares)) sizes.push_back(std::abs(sum) / std::sqrt(squares));  // Not at rest.
  }
  if (sizes.size() < 2 * points) return 0;
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  return *middle / median_of_normal;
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

struct RecordNoise {
  double size;    ///< Its standard deviation.
  double cutoff;  ///< Hz
};

/// Empty for a record that is clean, or too short to tell. It lowers the cutoff while the filter takes away no more
/// than the noise (Morozov's discrepancy principle), and chooses the one at which the acceleration changes least
/// (Tikhonov's quasi-optimality criterion): above it noise comes in, and below it the motion goes.
inline std::optional<RecordNoise> noise_of(const std::vector<double>& times, const std::vector<double>& values) {
  constexpr std::size_t fewest = 30;
  constexpr double most_taken = 1.5;  // Times the noise.
  constexpr double settled = 0.25;    // A channel whose acceleration never changes by less holds nothing but noise.
  constexpr double harmless = 0.01;   // Of the acceleration.
  if (times.size() < fewest) return std::nullopt;
  const double noise = std::max(scatter_of(times, values), resolution_of(values) / std::sqrt(12.0));
  const double duration = times.back() - times.front();
  const std::vector<double> raw = accelerations_of(times, values);
  std::vector<double> before = raw;
  std::vector<double> chosen;
  double best = 0;
  double least_change = settled;
  for (double cutoff = static_cast<double>(times.size() - 1) / duration / 4; cutoff > 2 / duration; cutoff /= 1.25) {
    const std::vector<double> smooth = low_passed(times, values, cutoff);
    if (!(rms_of(smooth, values) <= most_taken * noise)) break;
    const std::vector<double> now = accelerations_of(times, smooth);
    const double change = rms_of(now, before) / rms_of(now);
    if (change < least_change || least_change == settled) {
      best = cutoff;
      chosen = now;
    }
    least_change = std::min(least_change, change);
    before = now;
  }
  if (chosen.empty() || rms_of(raw, chosen) <= harmless * rms_of(chosen)) return std::nullopt;
  if (rms_of(raw) * duration * duration < 1e-3 * rms_of(values))
    return std::nullopt;  // A steady speed, whose only acceleration is a double's rounding.
  return RecordNoise{noise, best};
}

}  // namespace seiche::inline SEICHE_ABI::detail
