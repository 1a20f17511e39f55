// One axis of a plot: its range, its round ticks, and where a value lies on the page.
#pragma once

#include <seiche/core/error.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

class PlotAxis {
 public:
  /// Spans `values`, and lies on the page from `from` to `to`.
  PlotAxis(const std::vector<double>& values, bool logarithmic, double from, double to)
      : logarithmic_{logarithmic}, from_{from}, to_{to} {
    for (const double value : values) {
      if (!std::isfinite(scaled(value))) continue;
      low_ = std::min(low_, scaled(value));
      high_ = std::max(high_, scaled(value));
    }
    if (low_ > high_) low_ = high_ = 0;
    const double size = std::max(std::abs(low_), std::abs(high_));
    double margin = logarithmic ? std::max(0.05 * (high_ - low_), 0.2) : 0.02 * (high_ - low_);
    if (!logarithmic && high_ - low_ <= 1e-6 * size) margin = size > 0 ? 1e-3 * size : 1;
    low_ -= margin;
    high_ += margin;
  }

  /// Not finite for a value that the axis cannot show.
  [[nodiscard]] double place(double value) const {
    return from_ + (to_ - from_) * (scaled(value) - low_) / (high_ - low_);
  }

  /// Multiples of 1, 2 or 5 times a power of ten.
  [[nodiscard]] std::vector<double> ticks() const {
    constexpr int most = 8;
    std::vector<double> found;
    if (logarithmic_) {
      const int decades = 1 + static_cast<int>((high_ - low_) / most);
      for (int decade = static_cast<int>(std::floor(low_)); decade <= high_; decade += decades) {
        for (const double digit : {1, 2, 5}) {
          const double tick = digit * std::pow(10, decade);
          if (scaled(tick) >= low_ && scaled(tick) <= high_ && (digit == 1 || high_ - low_ < 3)) found.push_back(tick);
        }
      }
      return found;
    }
    const double least = (high_ - low_) / most;
    const double unit = std::pow(10, std::floor(std::log10(least)));
    const double step = unit * (least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
    const double first = std::ceil(low_ / step);
    for (int i = 0; i <= most && (first + i) * step <= high_; ++i) found.push_back((first + i) * step);
    return found;
  }

 private:
  [[nodiscard]] double scaled(double value) const { return logarithmic_ ? std::log10(value) : value; }

  bool logarithmic_;
  double from_;
  double to_;
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -std::numeric_limits<double>::infinity();
};

}  // namespace seiche::inline SEICHE_ABI::detail
