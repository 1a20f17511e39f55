// One quantity of every particle: a typed handle to it, and its storage in batches.
#pragma once

#include <seiche/numerics/batch.hpp>
#include <seiche/parallel/pool.hpp>
#include <seiche/parallel/team.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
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
  [[nodiscard]] std::size_t scratch_bytes() const { return moved_together * number_size(); }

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

  /// The least and the greatest of one component, over so many slots from `first`, which starts a batch.
  [[nodiscard]] std::pair<double, double> range(int component, std::size_t first, int count) const {
    return single_ ? range_as<float>(component, first, count) : range_as<double>(component, first, count);
  }

  /// Slot i takes the value of slot `sources[i]`. `scratch` holds `scratch_bytes()` for each source.
  void permute(std::span<const std::uint32_t> sources, const Pool::Loan& scratch, const Team& team) {
    if (single_) {
      permute_as(sources, scratch.as<Batch<float>>(), team);
    } else {
      permute_as(sources, scratch.as<Batch<double>>(), team);
    }
  }

 private:
  /// A sort moves only so many components at a time, which keeps its scratch memory to a fraction of the particles'.
  static constexpr int moved_together = 3;

  struct alignas(cache_line) Line {
    std::array<std::byte, cache_line> bytes;
  };

  [[nodiscard]] std::size_t number_size() const { return single_ ? sizeof(float) : sizeof(double); }

  [[nodiscard]] std::size_t lines_for(std::size_t slots) const {
    return (slots * components_ * number_size() + cache_line - 1) / cache_line;
  }

  [[nodiscard]] Line* data() const { return const_cast<Line*>(lines_.data()); }

  template <Precision Real>
  [[nodiscard]] Real& at(std::size_t slot, int component) const {
    constexpr std::size_t width = lanes<Real>;
    return reinterpret_cast<Real*>(data())[(slot / width * components_ + component) * width + slot % width];
  }

  template <Precision Real>
  [[nodiscard]] std::pair<double, double> range_as(int component, std::size_t first, int count) const {
    const Batch<Real>* batch = batches<Real>() + first / lanes<Real> * components_ + component;
    const Real any = (*batch)[0];
    Batch<Real> low = any;
    Batch<Real> high = any;
    for (; count > 0; count -= lanes<Real>, batch += components_) {
      const Batch<Real> values = first_lanes<Real>(std::min(count, lanes<Real>), *batch, any);
      low = min(low, values);
      high = max(high, values);
    }
    return {*std::min_element(&low[0], &low[0] + lanes<Real>), *std::max_element(&high[0], &high[0] + lanes<Real>)};
  }

  template <Precision Real>
  void permute_as(std::span<const std::uint32_t> sources, Batch<Real>* scratch, const Team& team) {
    if (bytes() < sources.size() * components_ * sizeof(Real)) resize(sources.size());
    int first = 0;
    for (; first + moved_together <= components(); first += moved_together)
      permute_components<moved_together>(first, sources, scratch, team);
    for (; first < components(); ++first) permute_components<1>(first, sources, scratch, team);
    resize(sources.size());
  }

  template <std::size_t Count, Precision Real>
  void permute_components(int first, std::span<const std::uint32_t> sources, Batch<Real>* scratch, const Team& team) {
    constexpr std::size_t width = lanes<Real>;
    constexpr std::size_t grain = 8192 / width;
    const std::size_t count = sources.size() / width;
    team.for_each(count, grain, [&](std::size_t batch, int) {
      // A part of each batch is too sparse a stream for the processor to foresee.
      const std::size_t later = std::min(batch + 8, count - 1) * width;
      for (std::size_t slot = later; slot < later + width; slot += std::min<std::size_t>(width, 4)) {
        for (std::size_t i = 0; i < Count; ++i) __builtin_prefetch(&at<Real>(sources[slot], first) + i * width);
      }
      for (int lane = 0; lane < lanes<Real>; ++lane) {
        const Real* const source = &at<Real>(sources[batch * width + lane], first);
        for (std::size_t i = 0; i < Count; ++i) scratch[batch * Count + i][lane] = source[i * width];
      }
    });
    team.for_each(count, grain, [&](std::size_t batch, int) {
      std::copy_n(scratch + batch * Count, Count, batches<Real>() + batch * components_ + first);
    });
  }

  std::vector<Line> lines_;
  std::size_t components_;
  bool single_;
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
