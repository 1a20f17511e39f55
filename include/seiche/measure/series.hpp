// A quantity over time, and the means and crossings that are read from it.
#pragma once

#include <seiche/archive/archive.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Times rise. For a gauge, value i is the mean or the maximum from time i - 1 to time i.
struct Series {
  std::string name{};
  std::string unit{};
  std::vector<double> times{};
  std::vector<double> values{};

  void add(double time, double value) {
    times.push_back(time);
    values.push_back(value);
  }

  void archive(Archive& archive) {
    archive("times", times);
    archive("values", values);
    archive.require(times.size() == values.size() && std::ranges::is_sorted(times), "a series");
  }

  [[nodiscard]] bool covers(double from, double to) const {
    return !times.empty() && times.front() <= from && to <= times.back() * (1 + 1e-9);
  }

  /// Interpolates linearly, and holds the end values beyond the ends.
  [[nodiscard]] double at(double time) const {
    if (times.empty()) detail::fail("the series '", name, "' is empty; record it first");
    const std::size_t next = after(time);
    if (next == 0 || next == times.size()) return next == 0 ? values.front() : values.back();
    const double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
    return values[next - 1] + share * (values[next] - values[next - 1]);
  }

  /// The mean over a time that the series covers.
  [[nodiscard]] double mean(double from, double to) const {
    if (!(from < to) || !covers(from, to)) {
      detail::fail("the series '", name, "' has no mean from ", from, " to ", to, " s; choose a time that it covers");
    }
    double sum = 0;
    for (std::size_t i = after(from); i < times.size() && times[i - 1] < to; ++i) {
      sum += values[i] * (std::min(times[i], to) - std::max(times[i - 1], from));
    }
    return sum / (to - from);
  }

  /// The mean over `window` seconds about each time, wherever the whole window is covered.
  [[nodiscard]] Series running_mean(double window) const {
    Series smooth{name, unit};
    for (const double time : times) {
      if (covers(time - window / 2, time + window / 2)) smooth.add(time, mean(time - window / 2, time + window / 2));
    }
    return smooth;
  }

  /// The part from `from` to `to`.
  [[nodiscard]] Series between(double from, double to) const {
    Series part{name, unit};
    for (std::size_t i = 0; i < times.size(); ++i) {
      if (times[i] >= from && times[i] <= to) part.add(times[i], values[i]);
    }
    return part;
  }

  /// The first time at which the value is `level` or more.
  [[nodiscard]] std::optional<double> first_reaching(double level) const {
    const auto found = std::ranges::find_if(values, [&](double value) { return value >= level; });
    if (found == values.end()) return std::nullopt;
    return times[found - values.begin()];
  }

  /// The time of the greatest value.
  [[nodiscard]] std::optional<double> time_of_peak() const {
    if (values.empty()) return std::nullopt;
    return times[std::ranges::max_element(values) - values.begin()];
  }

 private:
  [[nodiscard]] std::size_t after(double time) const { return std::ranges::upper_bound(times, time) - times.begin(); }
};

}  // namespace seiche::inline SEICHE_ABI
