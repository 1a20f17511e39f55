// The check that a series is fit to be analysed.
#pragma once

#include <seiche/measure/series.hpp>

#include <cmath>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

/// A finite value for each time, and times that are finite and sorted.
inline void require_samples(const Series& series) {
  const auto& [name, unit, times, values] = series;
  if (times.size() != values.size())
    fail("the series '", name, "' has ", times.size(), " times and ", values.size(), " values; give as many of each");
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::isfinite(times[i]) || !std::isfinite(values[i]))
      fail("the series '", name, "' is ", values[i], " at ", times[i], " s; leave out what is not finite");
    if (i > 0 && times[i] < times[i - 1])
      fail("the time of the series '", name, "' falls from ", times[i - 1], " to ", times[i], " s; sort it");
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
