// A tree of bounding boxes, which finds the few items that matter to a query among many.
#pragma once

#include <seiche/geometry/primitives.hpp>

#include <algorithm>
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

/// An item is the index of its box. There must be one at least.
template <int Dim>
class BoxTree {
 public:
  explicit BoxTree(const std::vector<Box<Dim>>& boxes) {
    std::vector<int> items(boxes.size());
    std::iota(items.begin(), items.end(), 0);
    nodes_.reserve(2 * boxes.size());
    grow(boxes, items);
  }

  [[nodiscard]] const Box<Dim>& bounds() const { return nodes_[0].box; }

  /// Visits the items whose boxes come within `gap` of `box`.
  template <class Visit>
  void for_each_near(const Box<Dim>& box, double gap, const Visit& visit) const {
    for (int at = 0; at < nodes_[0].next;) {
      const Node& node = nodes_[at];
      const bool hit = touch(node.box, box, gap);
      if (hit && node.item >= 0) visit(node.item);
      at = hit ? at + 1 : node.next;
    }
  }

  /// The least `squared_distance(item, best)`, which is from `point` to something within the item's box, and need not
  /// be exact if it is above the `best` so far.
  template <class Squared>
  [[nodiscard]] double least(const Point<Dim>& point, const Squared& squared_distance, int at = 0,
                             double best = std::numeric_limits<double>::infinity()) const {
    if (nodes_[at].item >= 0) return std::min(best, squared_distance(nodes_[at].item, best));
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

  /// Halves the items across the axis along which their centres spread most.
  void grow(const std::vector<Box<Dim>>& boxes, std::span<int> items) {
    const auto centre = [&](int item) { return (boxes[item].low + boxes[item].high) / 2; };
    Box<Dim> all = boxes[items[0]];
    Box<Dim> centres{centre(items[0]), centre(items[0])};
    for (const int item : items) {
      all = enclosing(all, boxes[item]);
      centres = enclosing(centres, {centre(item), centre(item)});
    }
    const int count = static_cast<int>(items.size());
    nodes_.push_back({all, count == 1 ? items[0] : -1, static_cast<int>(nodes_.size()) + 2 * count - 1});
    if (count == 1) return;
    const Point<Dim> spread = centres.high - centres.low;
    const auto axis = std::max_element(spread.data(), spread.data() + Dim) - spread.data();
    std::nth_element(items.begin(), items.begin() + count / 2, items.end(),
                     [&](int a, int b) { return centre(a)[axis] < centre(b)[axis]; });
    grow(boxes, items.first(count / 2));
    grow(boxes, items.subspan(count / 2));
  }

  std::vector<Node> nodes_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
