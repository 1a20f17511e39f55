// Lists which of many things are near each part of space, so that a query costs the same however many there are.
#pragma once

#include <seiche/geometry/region/primitives.hpp>
#include <seiche/numerics/index.hpp>
#include <seiche/parallel/pool.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// It cuts a box into a few cubes for each thing, and the outer cubes go on for ever. Its lists are in rising order,
/// and may name things that are farther off than was asked.
template <int Dim>
class Directory {
 public:
  /// Thing k lies within `box_of(k)`. Queries that reach farther than `margin` get all things.
  template <class BoxOf>
  void assign(const Box<Dim>& space, double margin, std::size_t count, const BoxOf& box_of) {
    margin_ = margin;
    ranges_.resize(count);
    divide(space);
    for (std::size_t k = 0; k < count; ++k) {
      const Box<Dim> box = box_of(k);
      ranges_[k] = {cube_at(box.low - Point<Dim>::Constant(margin)), cube_at(box.high + Point<Dim>::Constant(margin))};
    }
    enter();
  }

  /// Those that may come within `reach` of a place, along every axis.
  [[nodiscard]] std::span<const int> near(const Point<Dim>& place, double reach) const {
    return all_.size() > 1 && reach <= margin_ ? in(cube_at(place)) : all_;
  }

  [[nodiscard]] std::span<const int> near(const Box<Dim>& box, double gap) const {
    return near((box.low + box.high) / 2, (box.high - box.low).maxCoeff() / 2 + gap);
  }

  /// Visits those that may come within twice the margin of thing k, some of them more than once.
  template <class Visit>
  void for_each_beside(std::size_t k, const Visit& visit) const {
    for_each_index<Dim>(ranges_[k].first, ranges_[k].second,
                        [&](const Index<Dim>& cube) { std::ranges::for_each(in(cube), visit); });
  }

 private:
  [[gnu::noinline]] void divide(const Box<Dim>& space) {
    origin_ = space.low;
    const Point<Dim> size = space.high - space.low;
    const auto counts = [&](double side) {
      return Point<Dim>::from([&](int axis) { return std::max(std::ceil(size[axis] / side), 1.0); });
    };
    double side = std::max(size.maxCoeff(), 1e-30);
    while (side > 2 * margin_ + 1e-30 && counts(side).prod() < 4.0 * ranges_.size()) side /= 2;
    per_side_ = 1 / side;
    last_ = counts(side) - Point<Dim>::Constant(1);
  }

  [[gnu::noinline]] void enter() {
    const auto for_each_entry = [&](const auto& visit) {
      for (int k = 0; k < std::ssize(ranges_); ++k)
        for_each_index<Dim>(ranges_[k].first, ranges_[k].second,
                            [&](const Index<Dim>& cube) { visit(number_of(cube), k); });
    };
    all_.resize(ranges_.size());
    std::iota(all_.begin(), all_.end(), 0);
    firsts_.assign(static_cast<std::size_t>((last_ + Point<Dim>::Constant(1)).prod()) + 2, 0);
    for_each_entry([&](std::size_t cube, int) { ++firsts_[cube + 2]; });
    std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
    resize_with_room(things_, firsts_.back());
    for_each_entry([&](std::size_t cube, int k) { things_[firsts_[cube + 1]++] = k; });
  }

  [[nodiscard]] Index<Dim> cube_at(const Point<Dim>& place) const {
    return Index<Dim>::from(
        [&](int axis) { return std::min(std::max(0.0, (place[axis] - origin_[axis]) * per_side_), last_[axis]); });
  }

  [[nodiscard]] std::size_t number_of(const Index<Dim>& cube) const {
    std::size_t number = 0;
    for (int axis = 0; axis < Dim; ++axis) number = number * static_cast<std::size_t>(last_[axis] + 1) + cube[axis];
    return number;
  }

  [[nodiscard]] std::span<const int> in(const Index<Dim>& cube) const {
    const std::size_t number = number_of(cube);
    return std::span{things_}.subspan(firsts_[number], firsts_[number + 1] - firsts_[number]);
  }

  Point<Dim> origin_;
  Point<Dim> last_;  ///< The index of the last cube.
  double per_side_ = 0;
  double margin_ = 0;
  std::vector<std::pair<Index<Dim>, Index<Dim>>> ranges_;  ///< The first and the last cube of each thing.
  std::vector<int> all_;
  std::vector<int> things_;          ///< Cube after cube.
  std::vector<std::size_t> firsts_;  ///< Where each cube's begin.
};

}  // namespace seiche::inline SEICHE_ABI::detail
