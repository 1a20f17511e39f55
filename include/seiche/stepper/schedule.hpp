// Says when the next multiple of an interval has been reached.
#pragma once

#include <seiche/archive/archive.hpp>

#include <cmath>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Whether a sum of steps has reached `target`, but for its rounding.
inline bool reached(double time, double target) { return time >= target * (1 - 1e-10); }

}  // namespace detail

class Schedule {
 public:
  /// An interval of zero is due at every new time.
  explicit Schedule(double interval) : interval_{interval} { detail::require_not_negative("the interval", interval); }

  /// True at the first call, and then once for each step that reaches a multiple.
  bool due(double time) {
    if (time == last_ || !detail::reached(time, next())) return false;
    last_ = time;
    return true;
  }

  /// The interval is not saved, so a restart may have another.
  void archive(Archive& archive) { archive("last", last_); }

 private:
  [[nodiscard]] double next() const {
    if (last_ < 0 || interval_ == 0) return 0;
    const double nearest = std::round(last_ / interval_) * interval_;
    return detail::reached(last_, nearest) ? nearest + interval_ : nearest;
  }

  double interval_;
  double last_ = -1;
};

}  // namespace seiche::inline SEICHE_ABI
