// Numbers on a small box of lattice points, and their smoothing.
#pragma once

#include <seiche/numerics/point.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The weight of a corner of the unit cube at a point `within` it.
template <int Dim>
double corner_weight(const Index<Dim>& corner, const Point<Dim>& within) {
  double weight = 1;
  for (int axis = 0; axis < Dim; ++axis) weight *= corner[axis] == 1 ? within[axis] : 1 - within[axis];
  return weight;
}

template <int Dim>
class Samples {
 public:
  /// `value(index)` at each index from `first` to `last`.
  template <class Value>
  Samples(const Index<Dim>& first, const Index<Dim>& last, const Value& value) : first_{first}, last_{last} {
    values_.reserve(offset(last) + 1);
    for_each_index<Dim>(first, last, [&](const Index<Dim>& index) { values_.push_back(value(index)); });
  }

  double operator[](const Index<Dim>& index) const { return values_[offset(index)]; }
  [[nodiscard]] std::span<const double> values() const { return values_; }

  /// Along each axis, point i of the result, from 0 to `last`, is the sum over k of taps[k] times point
  /// first + i stride + k.
  [[nodiscard]] Samples filtered(std::span<const double> taps, int stride, int last) const {
    Samples result = *this;
    for (int axis = 0; axis < Dim; ++axis) {
      Index<Dim> low = result.first_;
      Index<Dim> high = result.last_;
      Index<Dim> next = low;
      ++next[axis];
      const std::size_t step = result.offset(next);
      low[axis] = 0;
      high[axis] = last;
      result = Samples{low, high, [&](Index<Dim> index) {
                         index[axis] = first_[axis] + index[axis] * stride;
                         const double* const line = &result.values_[result.offset(index)];
                         double sum = 0;
                         for (std::size_t k = 0; k < taps.size(); ++k) sum += taps[k] * line[k * step];
                         return sum;
                       }};
    }
    return result;
  }

 private:
  [[nodiscard]] std::size_t offset(const Index<Dim>& index) const {
    std::size_t flat = 0;
    for (int axis = Dim - 1; axis >= 0; --axis)
      flat = flat * (last_[axis] - first_[axis] + 1) + (index[axis] - first_[axis]);
    return flat;
  }

  Index<Dim> first_;
  Index<Dim> last_;
  std::vector<double> values_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
