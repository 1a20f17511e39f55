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

  /// Along each axis up to `axis`, point i of the result, from 0 to `last`, is the sum over k of taps[k] times point
  /// first + i stride + k.
  [[nodiscard, gnu::noinline]] Samples filtered(std::span<const double> taps, int stride, int last,
                                                int axis = Dim - 1) const {
    Samples result{first_, last_};
    result.first_[axis] = 0;
    result.last_[axis] = last;
    result.values_.resize(result.offset(result.last_) + 1);
    Index<Dim> next = first_;
    ++next[axis];
    const std::size_t run = offset(next);  // The points of the axes before this one follow each other.
    const std::size_t layers = last_[axis] - first_[axis] + 1;
    double* to = result.values_.data();
    for (const double* from = values_.data(); from < values_.data() + values_.size(); from += layers * run) {
      for (int i = 0; i <= last; ++i, to += run) {
        for (std::size_t k = 0; k < taps.size(); ++k) {
          const double* const line = from + (i * stride + k) * run;
          for (std::size_t along = 0; along < run; ++along) to[along] += taps[k] * line[along];
        }
      }
    }
    return axis == 0 ? result : result.filtered(taps, stride, last, axis - 1);
  }

 private:
  Samples(const Index<Dim>& first, const Index<Dim>& last) : first_{first}, last_{last} {}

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
