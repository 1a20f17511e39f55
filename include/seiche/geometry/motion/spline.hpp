// The cubic spline through samples at any times.
#pragma once

#include <seiche/geometry/motion/freedoms.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The two pieces at each end are one cubic ("not a knot"), so the acceleration is not forced to 0 there.
class Spline {
 public:
  static constexpr std::size_t least = 4;  ///< Samples.

  /// The times rise strictly.
  Spline(std::vector<double> times, std::vector<double> values)
      : times_{std::move(times)}, values_{std::move(values)}, accelerations_(times_.size()) {
    const std::size_t last = times_.size() - 1;
    const double head = gap(0) / gap(1);
    const double tail = gap(last - 1) / gap(last - 2);
    std::vector<double>& a = accelerations_;
    std::vector<double> upper(last);
    for (std::size_t i = 1; i < last; ++i) {  // Thomas's algorithm, with the two end values eliminated.
      const double before = i == 1 ? gap(0) : 0;
      const double after = i == last - 1 ? gap(i) : 0;
      const double lower = gap(i - 1) - after * tail;
      const double pivot = 2 * (gap(i - 1) + gap(i)) + before * (1 + head) + after * (1 + tail) - lower * upper[i - 1];
      upper[i] = (gap(i) - before * head) / pivot;
      a[i] = (6 * (slope(i) - slope(i - 1)) - lower * a[i - 1]) / pivot;
    }
    for (std::size_t i = last - 2; i > 0; --i) a[i] -= upper[i] * a[i + 1];
    a[0] = a[1] + head * (a[1] - a[2]);
    a[last] = a[last - 1] + tail * (a[last - 1] - a[last - 2]);
  }

  /// Beyond an end, what it gives at that end.
  [[nodiscard]] Jet at(double time) const {
    const std::size_t i = std::upper_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin() - 1;
    const double t = std::clamp(time - times_[i], 0.0, gap(i));
    const double acceleration = accelerations_[i];
    const double jerk = (accelerations_[i + 1] - acceleration) / gap(i);
    const double rate = slope(i) - gap(i) * (2 * acceleration + accelerations_[i + 1]) / 6;
    return {values_[i] + t * (rate + t * (acceleration / 2 + t * jerk / 6)), rate + t * (acceleration + t * jerk / 2),
            acceleration + t * jerk};
  }

 private:
  [[nodiscard]] double gap(std::size_t i) const { return times_[i + 1] - times_[i]; }
  [[nodiscard]] double slope(std::size_t i) const { return (values_[i + 1] - values_[i]) / gap(i); }

  std::vector<double> times_;
  std::vector<double> values_;
  std::vector<double> accelerations_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
