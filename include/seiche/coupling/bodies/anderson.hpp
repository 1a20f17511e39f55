// Anderson's acceleration of an iteration x <- x + r(x).
#pragma once

#include <seiche/parallel/communicator.hpp>
#include <seiche/parallel/pool.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

class Anderson {
 public:
  /// Each of these ranks has a part of x.
  void restart(const Communicator& ranks) {
    ranks_ = ranks;
    rows_ = 0;
    least_ = std::numeric_limits<double>::infinity();
  }

  /// Turns `x` into the combination of all iterates so far whose residual would be the least. Where r has kinks, that
  /// may go astray: then, and for the `last` try, it takes the plain step from the best iterate.
  [[gnu::noinline]] void improve(std::span<double> x, std::span<const double> residual, bool last) {
    size_ = x.size();
    const double square = dot(residual, residual);
    if (square < least_) {
      least_ = square;
      resize_with_room(best_, size_);
      std::ranges::transform(x, residual, best_.begin(), std::plus{});
    }
    if (last || (square > 2 * least_ && rows_ > 1)) {
      std::ranges::copy(best_, x.begin());
      rows_ = 0;
      return;
    }
    const std::size_t known = std::max<std::size_t>(rows_, 1);
    resize_with_room(values_, 2 * size_ * (known + 1));
    // Row 0 is the latest residual and image. The others are changes of those, orthonormal in their first half.
    const std::span<double> fresh = row(known);
    for (std::size_t i = 0; i < size_; ++i) {
      x[i] += residual[i];
      fresh[i] = residual[i] - std::exchange(row(0)[i], residual[i]);
      fresh[size_ + i] = x[i] - std::exchange(row(0)[size_ + i], x[i]);
    }
    if (std::exchange(rows_, known) == 0) return;
    const double before = std::sqrt(dot(fresh, fresh));
    for (std::size_t k = 1; k < known; ++k) subtract(fresh, row(k), dot(row(k), fresh));
    if (const double left = std::sqrt(dot(fresh, fresh)); left > 0.01 * before) {
      for (double& value : fresh) value /= left;
      ++rows_;
    }
    for (std::size_t k = 1; k < rows_; ++k) subtract(x, row(k).last(size_), dot(row(k), residual));
  }

 private:
  std::span<double> row(std::size_t k) { return std::span{values_}.subspan(2 * size_ * k, 2 * size_); }

  [[nodiscard]] double dot(std::span<const double> a, std::span<const double> b) const {
    return ranks_.reduce(std::inner_product(a.data(), a.data() + size_, b.data(), 0.0));
  }

  static void subtract(std::span<double> from, std::span<const double> part, double share) {
    for (std::size_t i = 0; i < from.size(); ++i) from[i] -= share * part[i];
  }

  Communicator ranks_;
  std::vector<double> values_;
  std::vector<double> best_;
  double least_ = 0;  ///< The square of its residual.
  std::size_t size_ = 0;
  std::size_t rows_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::detail
