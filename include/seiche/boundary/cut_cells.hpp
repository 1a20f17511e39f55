// The scene's walls as a solver that projects the pressure sees them: as cells and faces that they cut.
#pragma once

#include <seiche/boundary/walls.hpp>
#include <seiche/grid/loop.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step. Without walls, all its shares are zero.
template <int Dim, Precision Real>
class CutCells {
  using Cell = Node<Dim, 1>;
  using Nodal = Field<Dim, Real, Dim + 1>;

 public:
  CutCells(Flow<Dim, Real>& flow, Walls<Dim>& walls)
      : walls_{&walls}, shares_{walls.empty() ? nullptr : &walls.measure_shares(store_of(flow).grid, true)} {}

  explicit operator bool() const { return shares_ != nullptr; }

  /// Of a quadratic spline about the cell's centre.
  [[nodiscard]] Real solid(const Address& cell) const { return *this ? (*shares_)[cell].cell : 0; }

  /// Of the cell's low face.
  [[nodiscard]] Real closed(const Address& cell, int axis) const { return *this ? (*shares_)[cell].closed[axis] : 0; }

  /// That times the velocity of the wall across the face.
  [[nodiscard]] Real swept(const Address& cell, int axis) const { return *this ? (*shares_)[cell].swept[axis] : 0; }

  /// Whether the cell lies wholly in the walls.
  [[nodiscard]] bool buried(const Cell& cell) const {
    bool all = solid(cell) > Real{0.25};
    for (int axis = 0; all && axis < Dim; ++axis)
      all = closed(cell, axis) == 1 && closed(cell.neighbour(axis, 1), axis) == 1;
    return all;
  }

  /// The walls' surface in a cell, as a vector that points out of them, in faces.
  [[nodiscard]] Point<Dim> surface(const Cell& cell) const {
    if (solid(cell) == 0) return {};
    return Point<Dim>::from([&](int axis) { return closed(cell, axis) - closed(cell.neighbour(axis, 1), axis); });
  }

  [[nodiscard]] const Walls<Dim>& walls() const { return *walls_; }

  /// Gives the nodes in a wall that lack a vector, as their last channel says, the mean of their neighbours', two deep.
  [[gnu::noinline]] void continue_into_walls(Flow<Dim, Real>& flow, Nodal& field) const {
    auto known = make_field<1>(flow, Parity::none());  // The nodes that are read are never those that are written.
    auto next = make_field<1>(flow, Parity::none());
    for_each_node(into(known), [&](const Node<Dim>& node) { known[node][0] = field[node][Dim]; });
    for (int layer = 0; layer < 2; ++layer) {
      for_each_node<1>(into(next, field), [&](const Cell& node) {
        next[node][0] = known[node][0];
        if (!in_wall(node) || known[node][0] > 0) return;
        Vector<Real, Dim + 1> sum = Vector<Real, Dim + 1>::Zero();
        for_each_face<Dim>([&](int axis, End end) {
          if (const Address other = node.neighbour(axis, sign_of(end)); known[other][0] > 0) sum += field[other];
        });
        if (sum[Dim] == 0) return;
        field[node] = sum / sum[Dim];
        next[node][0] = 1;
      });
      std::swap(known, next);
    }
  }

  /// Nodes in a wall lose the part of their velocity that leads into it.
  [[gnu::noinline]] void stop_at_walls(Nodal& velocity, Nodal* change) const {
    for_each_node(into(velocity), [&](const Node<Dim>& node) {
      if (velocity[node][Dim] == 0 || !in_wall(node)) return;
      const auto [plane, group] = walls_->nearest(node.position());
      const auto own = Point<Dim>::from([&](int axis) { return velocity[node][axis]; });
      const double approach = plane.normal.dot(group->velocity(node.position()) - own);
      if (approach < 0 && walls_->all()[plane.wall].separating) return;
      for (int axis = 0; axis < Dim; ++axis) {
        velocity[node][axis] += static_cast<Real>(approach * plane.normal[axis]);
        if (change != nullptr) (*change)[node][axis] += static_cast<Real>(approach * plane.normal[axis]);
      }
    });
  }

 private:
  [[nodiscard]] bool in_wall(const Address& node) const { return (*shares_)[node].node >= 0.45F; }

  const Walls<Dim>* walls_;
  const WallShares<Dim>* shares_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
