// The separate impacts in a record of pressure or force.
#pragma once

#include <seiche/measure/samples.hpp>

#include <cstddef>
#include <vector>

namespace seiche::inline SEICHE_ABI {

struct Impact {
  double time = 0;       ///< Of the peak.
  double peak = 0;       ///< The greatest value.
  double rise_time = 0;  ///< Twice the time from the last rise through half the peak to the peak.
  double impulse = 0;    ///< The integral of the series from `start` to `end`.
  double start = 0;      ///< When the series rises through half the threshold.
  double end = 0;        ///< When it falls through that for the last time.
};

namespace detail {

/// When the series passes `level` between sample `i` and the one before it. Beyond an end, the time of that end.
inline double crossing_before(const Series& series, std::size_t i, double level) {
  const auto& [name, unit, times, values] = series;
  if (i == 0 || i == times.size()) return i == 0 ? times.front() : times.back();
  return times[i - 1] + (times[i] - times[i - 1]) * (level - values[i - 1]) / (values[i] - values[i - 1]);
}

/// Of the samples from `first` to before `past`, whose neighbours are below `level`.
inline Impact measure_impact(const Series& series, std::size_t first, std::size_t past, double level) {
  const auto& [name, unit, times, values] = series;
  Impact impact{.start = crossing_before(series, first, level), .end = crossing_before(series, past, level)};
  impact.impulse = (times[first] - impact.start) * (level + values[first]) / 2 +
                   (impact.end - times[past - 1]) * (level + values[past - 1]) / 2;
  std::size_t top = first;
  for (std::size_t i = first + 1; i < past; ++i) {
    impact.impulse += (times[i] - times[i - 1]) * (values[i] + values[i - 1]) / 2;
    if (values[i] > values[top]) top = i;
  }
  impact.time = times[top];
  impact.peak = values[top];
  while (top > first && values[top - 1] >= impact.peak / 2) --top;
  impact.rise_time = 2 * (impact.time - crossing_before(series, top, impact.peak / 2));
  return impact;
}

}  // namespace detail

/// An impact reaches `threshold` and lasts while the series is at half of that or more, so noise about the threshold
/// does not split it. Humps with less than `separation` seconds between them are one impact.
SEICHE_LAZY std::vector<Impact> impacts(const Series& series, double threshold, double separation = 0.1) {
  detail::require_samples(series);
  detail::require_positive("the threshold of an impact", threshold);
  detail::require_not_negative("the separation of impacts", separation);
  const std::vector<double>& values = series.values;
  const double level = threshold / 2;
  struct Span {
    std::size_t first;
    std::size_t past;
  };
  std::vector<Span> spans;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < threshold) continue;
    std::size_t first = i;
    while (first > 0 && values[first - 1] >= level) --first;
    while (i < values.size() && values[i] >= level) ++i;
    const auto crossing = [&](std::size_t sample) { return detail::crossing_before(series, sample, level); };
    if (spans.empty() || crossing(first) - crossing(spans.back().past) >= separation) spans.push_back({first, i});
    spans.back().past = i;
  }
  std::vector<Impact> found;
  for (const auto [first, past] : spans) found.push_back(detail::measure_impact(series, first, past, level));
  return found;
}

}  // namespace seiche::inline SEICHE_ABI
