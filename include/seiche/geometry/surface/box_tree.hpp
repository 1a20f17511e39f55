// A tree of bounding boxes, which finds the few items that matter to a query among many.
#pragma once

#include <seiche/geometry/region/primitives.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
Box<Dim> enclosing(const Box<Dim>& a, const Box<Dim>& b) {
  return {a.low.cwiseMin(b.low), a.high.cwiseMax(b.high)};
}

/// Of one point or more.
template <int Dim>
Box<Dim> box_around(std::span<const Point<Dim>> points) {
  Box<Dim> box{points[0], points[0]};
  for (const Point<Dim>& point : points) box = enclosing(box, {point, point});
  return box;
}

/// Whether the boxes come within `gap` of each other along every axis.
template <int Dim>
bool touch(const Box<Dim>& a, const Box<Dim>& b, double gap = 0) {
  bool apart = false;
  for_each_axis<Dim>([&](int i) { apart = apart || a.low[i] > b.high[i] + gap || b.low[i] > a.high[i] + gap; });
  return !apart;
}

/// An item is the index of its box.
template <int Dim>
class BoxTree {
 public:
  explicit BoxTree(const std::vector<Box<Dim>>& boxes) {
    std::vector<int> items(boxes.size());
    std::iota(items.begin(), items.end(), 0);
    nodes_.reserve(2 * boxes.size());
    items.empty() ? nodes_.push_back({Group{}.box, -1, 0}) : void(grow(boxes, items));
  }

  [[nodiscard]] const Box<Dim>& bounds() const { return nodes_[0].box; }

  /// Visits the items whose boxes come within `gap` of `box`. A visit may narrow the gap.
  template <class Visit>
  void for_each_near(const Box<Dim>& box, const double& gap, const Visit& visit) const {
    for (int at = 0; at < nodes_[0].next;) {
      const Node& node = nodes_[at];
      const bool hit = touch(node.box, box, gap);
      if (hit && node.item >= 0) visit(node.item);
      at = hit ? at + 1 : node.next;
    }
  }

  /// Whether one of those is `wanted(item)`.
  template <class Wanted>
  [[nodiscard]] bool any_near(const Box<Dim>& box, double gap, const Wanted& wanted) const {
    for (int at = 0; at < nodes_[0].next;) {
      const bool hit = touch(nodes_[at].box, box, gap);
      if (hit && nodes_[at].item >= 0 && wanted(nodes_[at].item)) return true;
      at = hit ? at + 1 : nodes_[at].next;
    }
    return false;
  }

  /// Gives each item the box `box_of(item)`, and keeps the tree's branches.
  template <class BoxOf>
  void refit(const BoxOf& box_of) {
    for (int at = nodes_[0].next; at-- > 0;) {
      Node& node = nodes_[at];
      node.box = node.item >= 0 ? box_of(node.item) : enclosing(nodes_[at + 1].box, nodes_[nodes_[at + 1].next].box);
    }
  }

  /// The least `squared_distance(item)`, which is from `point` to something within the item's box. There must be
  /// an item.
  template <class Squared>
  [[nodiscard]] double least(const Point<Dim>& point, const Squared& squared_distance, int at = 0,
                             double best = std::numeric_limits<double>::infinity()) const {
    if (nodes_[at].item >= 0) return std::min(best, squared_distance(nodes_[at].item));
    const auto child = [&](int index) { return std::pair{squared_gap(nodes_[index].box, point), index}; };
    auto nearer = child(at + 1);
    auto farther = child(nodes_[at + 1].next);
    if (farther.first < nearer.first) std::swap(nearer, farther);
    if (nearer.first < best) best = least(point, squared_distance, nearer.second, best);
    return farther.first < best ? least(point, squared_distance, farther.second, best) : best;
  }

 private:
  /// Its descendants follow it.
  struct Node {
    Box<Dim> box;
    int item;  ///< Negative but in a leaf.
    int next;  ///< The first node after its descendants.
  };

  static double squared_gap(const Box<Dim>& box, const Point<Dim>& point) {
    double sum = 0;
    for_each_axis<Dim>([&](int axis) {
      const double gap = point[axis] - std::min(std::max(point[axis], box.low[axis]), box.high[axis]);
      sum += gap * gap;
    });
    return sum;
  }

  struct Group {
    Box<Dim> box{Box<Dim>::everywhere().high, Box<Dim>::everywhere().low};
    int count = 0;

    Group operator+(const Group& other) const { return {enclosing(box, other.box), count + other.count}; }

    /// A query meets a box about as often as the box has area (the surface area heuristic).
    [[nodiscard]] double cost() const {
      const Point<Dim> size = box.high - box.low;
      return count * (Dim < 3 ? size[0] + size[Dim - 1] : size[0] * size[1] + (size[0] + size[1]) * size[Dim - 1]);
    }
  };

  /// Parts the items at the cheapest of a few planes across each axis, and returns how many come first.
  static std::size_t part(const std::vector<Box<Dim>>& boxes, std::span<int> items) {
    constexpr int slices = 8;
    const auto centre = [&](int item) { return (boxes[item].low + boxes[item].high) / 2; };
    Box<Dim> span = Group{}.box;
    for (const int item : items) span = enclosing(span, {centre(item), centre(item)});
    const auto slice_of = [&](int item, int axis) {
      const double share = (centre(item)[axis] - span.low[axis]) / (span.high[axis] - span.low[axis]);
      return std::min(static_cast<int>(share * slices), slices - 1);
    };
    double least_cost = std::numeric_limits<double>::infinity();
    int best_axis = -1;
    int best_slice = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      if (span.low[axis] == span.high[axis]) continue;
      std::array<Group, slices> groups;
      for (const int item : items) {
        Group& group = groups[slice_of(item, axis)];
        group = group + Group{boxes[item], 1};
      }
      for (int slice = 1; slice < slices; ++slice) {
        if (groups[slice].count == 0) continue;
        const double cost = std::accumulate(groups.begin(), groups.begin() + slice, Group{}).cost() +
                            std::accumulate(groups.begin() + slice, groups.end(), Group{}).cost();
        if (cost >= least_cost) continue;
        least_cost = cost;
        best_axis = axis;
        best_slice = slice;
      }
    }
    if (best_axis < 0) return items.size() / 2;
    return std::partition(items.begin(), items.end(),
                          [&](int item) { return slice_of(item, best_axis) < best_slice; }) -
           items.begin();
  }

  Box<Dim> grow(const std::vector<Box<Dim>>& boxes, std::span<int> items) {
    const std::size_t at = nodes_.size();
    nodes_.push_back({boxes[items[0]], items.size() == 1 ? items[0] : -1, static_cast<int>(at + 2 * items.size() - 1)});
    if (items.size() > 1) {
      const std::size_t first = part(boxes, items);
      const Box<Dim> box = grow(boxes, items.first(first));
      nodes_[at].box = enclosing(box, grow(boxes, items.subspan(first)));
    }
    return nodes_[at].box;
  }

  std::vector<Node> nodes_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
