// The amplitudes of the frequencies in a series.
#pragma once

#include <seiche/measure/samples.hpp>
#include <seiche/numerics/algebra.hpp>

#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <vector>

namespace seiche::inline SEICHE_ABI {

struct Spectrum {
  std::vector<double> frequencies{};  ///< Hz, evenly spaced from 0 to half the mean rate of sampling.
  std::vector<double> amplitudes{};   ///< In the unit of the series: a sine's peak is as high as its amplitude.

  /// The frequency of the greatest amplitude, refined by a parabola through its neighbours. 0 if all are 0.
  [[nodiscard]] double peak() const {
    if (amplitudes.empty()) return 0;
    const std::size_t k = std::ranges::max_element(amplitudes) - amplitudes.begin();
    if (k == 0 || k + 1 == amplitudes.size()) return frequencies[k];
    const double rise = amplitudes[k] - amplitudes[k - 1];
    const double fall = amplitudes[k] - amplitudes[k + 1];
    return frequencies[k] + (frequencies[k + 1] - frequencies[k]) * (rise - fall) / (rise + fall) / 2;
  }
};

/// Of the series at even times, less its mean, under a Hann window.
/// It is a template only so that a program which does not call it does not compile the transform.
template <std::same_as<double> Real = double>
Spectrum spectrum(const Series& series) {
  constexpr std::size_t least = 4;
  constexpr std::size_t padding = 4;  // Then a peak between two frequencies loses at most about 1 %.
  detail::require_samples(series);
  const std::size_t count = series.times.size();
  if (count < least || series.times.front() == series.times.back()) {
    detail::fail("the series '", series.name, "' has ", count, " values, and a spectrum needs at least ", least,
                 " at different times; record for longer");
  }
  const auto intervals = static_cast<double>(count - 1);
  const double interval = (series.times.back() - series.times.front()) / intervals;
  const auto window = [&](std::size_t i) {  // Its sum is 1.
    return (1 - std::cos(2 * std::numbers::pi * static_cast<double>(i) / intervals)) / intervals;
  };
  std::vector<Real> samples(std::bit_ceil(padding * count));
  double mean = 0;
  for (std::size_t i = 0; i < count; ++i) {
    samples[i] = series.at(series.times.front() + static_cast<double>(i) * interval) - series.values.front();
    mean += window(i) * samples[i];
  }
  for (std::size_t i = 0; i < count; ++i) samples[i] = window(i) * (samples[i] - mean);

  std::vector<std::complex<Real>> transform(samples.size());
  Eigen::FFT<Real>{}.fwd(transform.data(), samples.data(), std::ssize(samples));
  Spectrum result;
  for (std::size_t k = 0; k <= samples.size() / 2; ++k) {
    result.frequencies.push_back(static_cast<double>(k) / (static_cast<double>(samples.size()) * interval));
    result.amplitudes.push_back(2 * std::abs(transform[k]));
  }
  return result;
}

}  // namespace seiche::inline SEICHE_ABI
