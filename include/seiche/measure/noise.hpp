// The noise of a gauge: what a running median takes out of it.
#pragma once

#include <seiche/measure/series.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// The RMS, from `from` to `to`, of the series less its median over `window` seconds about each time.
inline double gauge_noise(const Series& series, double from, double to, double window) {
  detail::require_positive("the window of the median", window);
  const Series part = series.between(from, to);
  if (part.times.empty())
    detail::fail("the series '", series.name, "' has no value from ", from, " to ", to,
                 " s; choose a time that it covers");
  double squares = 0;
  for (std::size_t i = 0; i < part.times.size(); ++i) {
    const auto place = [&](double time) {
      return series.values.begin() + (std::ranges::lower_bound(series.times, time) - series.times.begin());
    };
    std::vector<double> around(place(part.times[i] - window / 2), place(part.times[i] + window / 2));
    const auto middle = around.begin() + std::ssize(around) / 2;
    std::nth_element(around.begin(), middle, around.end());
    squares += std::pow(part.values[i] - *middle, 2);
  }
  return std::sqrt(squares / static_cast<double>(part.times.size()));
}

}  // namespace seiche::inline SEICHE_ABI
