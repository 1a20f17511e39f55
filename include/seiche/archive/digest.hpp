// Boils many numbers down to two, which tell whether they have changed by more than rounding.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/numerics/point.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Coordinate `axis`, of up to 8, of point `k` of Richtmyer's sequence, which fills the unit cube evenly.
inline double even_sample(std::int64_t k, int axis) {
  constexpr std::array<double, 8> primes{2, 3, 5, 7, 11, 13, 17, 19};
  const double turns = static_cast<double>(k + 1) * std::sqrt(primes.at(axis));
  return turns - std::floor(turns);
}

}  // namespace detail

/// A weighted sum of all that it is given. Unlike a hash, it agrees between builds and machines that round differently.
class Digest {
 public:
  Digest() = default;

  /// Functions of time are sampled from 0 to `horizon`, in s.
  explicit Digest(double horizon) : horizon_{horizon} {}

  /// Takes numbers that a user gave, of any sizes: each counts by its logarithm.
  template <class... Numbers>
  void parameters(const Numbers&... numbers) {
    constexpr double tiny = 1e-12;
    (add(std::asinh(static_cast<double>(numbers) / tiny)), ...);
  }

  /// Takes numbers that are alike in size, as the samples of a function are: a number, a point, or a list of those.
  template <class Value>
  void add(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      const auto number = static_cast<double>(value);
      const double counted = std::isfinite(number) ? number : std::isnan(number) ? 0.7 : std::copysign(1.3, number);
      // The multiplier is Knuth's, of MMIX.
      state_ = state_ * 6364136223846793005U + 1;
      sum_ += counted * (0.5 + std::ldexp(static_cast<double>(state_ >> 11U), -53));
      size_ += std::abs(counted);
    } else {
      for (std::size_t k = 0; k < static_cast<std::size_t>(value.size()); ++k) add(value.data()[k]);
    }
  }

  /// Calls `sample(k, time)` at many times in no order, most spread evenly and some crowded towards 0. Where it throws,
  /// that is what counts.
  template <std::invocable<std::int64_t, double> Sample>
  void over_time(const Sample& sample) {
    const auto count = static_cast<std::int64_t>(std::clamp(256 * horizon_, 4096.0, 65536.0));
    for (std::int64_t k = 0; k < count; ++k) {
      const double share = detail::even_sample(k, 7);
      attempt([&] { sample(k, horizon_ * (k % 4 == 0 ? std::pow(1e-9, share) : share)); });
    }
  }

  /// Calls `sample()`, and notes it if that throws.
  template <std::invocable Sample>
  void attempt(const Sample& sample) {
    try {
      sample();
    } catch (const std::exception&) {
      add(1);
    }
  }

  [[nodiscard]] bool agrees_with(const Digest& other, double tolerance) const {
    return std::abs(sum_ - other.sum_) <= tolerance * std::max(size_, other.size_) || sum_ == other.sum_;
  }

  void archive(Archive& archive) {
    archive("sum", sum_);
    archive("size", size_);
  }

 private:
  double horizon_ = 0;
  double sum_ = 0;
  double size_ = 0;
  std::uint64_t state_ = 1;
};

}  // namespace seiche::inline SEICHE_ABI
