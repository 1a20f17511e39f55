// One quantity of every particle: a typed handle to it, and its storage in batches.
#pragma once

#include <seiche/core/batch.hpp>
#include <seiche/core/pool.hpp>
#include <seiche/core/team.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A `double`, or an Eigen vector or matrix of them, of fixed size and in the default order.
template <class T>
concept ColumnValue =
    std::same_as<T, double> || (std::same_as<typename T::Scalar, double> && T::SizeAtCompileTime > 0 &&
                                (T::IsRowMajor == 0 || T::RowsAtCompileTime == 1));

/// Names a column, in the stepper that made it and in that stepper's copies.
template <ColumnValue Value>
struct Column {
  std::size_t number = SIZE_MAX;
};

namespace detail {

/// Holds [batch][component][lane]. Its precision is a run-time fact, so that sorting, views and files are
/// written and compiled once; only sweeps see it as a type.
class ColumnData {
 public:
  ColumnData(int components, bool single) : components_{static_cast<std::size_t>(components)}, single_{single} {}

  void resize(std::size_t slots) { resize_with_room(lines_, lines_for(slots)); }
  void reserve(std::size_t slots) { lines_.reserve(lines_for(slots)); }

  [[nodiscard]] int components() const { return static_cast<int>(components_); }
  [[nodiscard]] std::size_t bytes() const { return lines_.size() * cache_line; }

  [[nodiscard]] double get(std::size_t slot, int component) const {
    return single_ ? at<float>(slot, component) : at<double>(slot, component);
  }

  void set(std::size_t slot, int component, double value) {
    if (single_) {
      at<float>(slot, component) = static_cast<float>(value);
    } else {
      at<double>(slot, component) = value;
    }
  }

  template <Precision Real>
  [[nodiscard]] Batch<Real>* batches() const {
    return reinterpret_cast<Batch<Real>*>(data());
  }

  /// Slot i takes the value of slot `sources[i]`. `scratch` holds one number for each source.
  void permute(std::span<const std::uint32_t> sources, const Pool::Loan& scratch, const Team& team) {
    if (single_) {
      permute_as(sources, scratch.as<float>(), team);
    } else {
      permute_as(sources, scratch.as<double>(), team);
    }
  }

 private:
  struct alignas(cache_line) Line {
    std::array<std::byte, cache_line> bytes;
  };

  [[nodiscard]] std::size_t lines_for(std::size_t slots) const {
    return (slots * components_ * (single_ ? sizeof(float) : sizeof(double)) + cache_line - 1) / cache_line;
  }

  [[nodiscard]] Line* data() const { return const_cast<Line*>(lines_.data()); }

  template <Precision Real>
  [[nodiscard]] Real& at(std::size_t slot, int component) const {
    constexpr std::size_t width = lanes<Real>;
    return reinterpret_cast<Real*>(data())[(slot / width * components_ + component) * width + slot % width];
  }

  /// One component at a time, which keeps the scratch memory to a fraction of the particles'.
  template <Precision Real>
  void permute_as(std::span<const std::uint32_t> sources, Real* scratch, const Team& team) {
    constexpr std::size_t width = lanes<Real>;
    constexpr std::size_t grain = 32768 / width;
    const std::size_t count = sources.size() / width;
    if (bytes() < sources.size() * components_ * sizeof(Real)) resize(sources.size());
    for (int component = 0; component < components(); ++component) {
      team.for_each(count, grain, [&](std::size_t batch, int) {
        // One component of each batch is too sparse a stream for the processor to foresee.
        const std::size_t later = std::min(batch + 16, count - 1) * width;
        for (std::size_t slot = later; slot < later + width; slot += std::min<std::size_t>(width, 4))
          __builtin_prefetch(&at<Real>(sources[slot], component));
        for (std::size_t slot = batch * width; slot < (batch + 1) * width; ++slot) {
          scratch[slot] = at<Real>(sources[slot], component);
        }
      });
      team.for_each(count, grain, [&](std::size_t batch, int) {
        std::copy_n(scratch + batch * width, width, &at<Real>(batch * width, component));
      });
    }
    resize(sources.size());
  }

  std::vector<Line> lines_;
  std::size_t components_;
  bool single_;
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
