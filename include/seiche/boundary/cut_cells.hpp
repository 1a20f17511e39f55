// The share of each cell and each face that the scene's walls take, for a solver that projects the pressure.
#pragma once

#include <seiche/boundary/walls.hpp>
#include <seiche/grid/loop.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step. Without walls it has no field, and all its shares are zero.
template <int Dim, Precision Real>
class CutCells {
  using Cell = Node<Dim, 1>;

 public:
  CutCells(Flow<Dim, Real>& flow, const Walls<Dim>& walls) : walls_{&walls} {
    if (!walls.empty()) cut(flow.grid(), shares_.emplace(make_field<2 * Dim + 1, lattice::Cell>(flow, Parity::none())));
  }

  explicit operator bool() const { return shares_.has_value(); }

  /// Of a quadratic spline about the cell's centre.
  [[nodiscard]] Real solid(const Address& cell) const { return shares_ ? (*shares_)[cell][2 * Dim] : 0; }

  /// Of the cell's low face.
  [[nodiscard]] Real closed(const Address& cell, int axis) const { return shares_ ? (*shares_)[cell][axis] : 0; }

  /// That times the velocity of the wall across the face.
  [[nodiscard]] Real swept(const Address& cell, int axis) const { return shares_ ? (*shares_)[cell][Dim + axis] : 0; }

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

 private:
  using Shares = Field<Dim, Real, 2 * Dim + 1, lattice::Cell>;

  [[gnu::noinline]] void cut(const Grid<Dim>& grid, Shares& shares) const {
    for_each_node(into(shares), [&](const Node<Dim>& cell) {
      if (!walls_->is_near(cell.value / block_size<Dim>)) return;
      const Point<Dim> centre = cell.position(lattice::Cell{});
      const double solid = walls_->solid_share(centre);
      shares[cell][2 * Dim] = static_cast<Real>(solid);
      for (int axis = 0; solid > 0.001 && axis < Dim; ++axis) {
        const Point<Dim> middle = centre - Point<Dim>::Unit(axis) * (grid.spacing()[axis] / 2);
        const auto [plane, group] = walls_->nearest(middle);
        const double closed = closed_share(grid, middle, axis, plane.distance);
        shares[cell][axis] = static_cast<Real>(closed);
        shares[cell][Dim + axis] = static_cast<Real>(closed * group->velocity(middle)[axis]);
      }
    });
  }

  /// Each quarter of a face (2D: half) is judged by the distances at its corners. A wall that lies in a face closes it,
  /// and so does one that leaves only a sliver, whose pressure would be all but undetermined.
  [[nodiscard, gnu::noinline]] double closed_share(const Grid<Dim>& grid, const Point<Dim>& middle, int axis,
                                                   double distance) const {
    constexpr double sliver = 0.01;
    if (std::abs(distance) > 0.75 * grid.cell_size()) return distance < 0 ? 1 : 0;
    Index<Dim> last = 2;
    last[axis] = 0;
    std::array<double, power(3, Dim)> distances{};
    for_each_index<Dim>(Index<Dim>(0), last, [&](const Index<Dim>& point) {
      const Point<Dim> place = middle + Point<Dim>(point * 2 - last).cwiseProduct(grid.spacing()) / 4;
      distances[flatten(point, 3)] = walls_->nearest(place).first.distance - 1e-3 * grid.cell_size();
    });
    double closed = 0;
    for_each_face_corner<Dim>(axis, [&](const Index<Dim>& part) {
      double inside = 0;
      double both = 0;
      for_each_face_corner<Dim>(axis, [&](const Index<Dim>& corner) {
        inside -= std::min(distances[flatten(part + corner, 3)], 0.0);
        both += std::abs(distances[flatten(part + corner, 3)]);
      });
      closed += (both > 0 ? inside / both : 1) / (1 << (Dim - 1));
    });
    return closed > 1 - sliver ? 1 : closed;
  }

  const Walls<Dim>* walls_;
  std::optional<Shares> shares_;
};

/// Gives the nodes in a wall that lack a vector, as their last channel says, the mean of their neighbours', two deep.
template <int Dim, Precision Real>
[[gnu::noinline]] void continue_into_walls(Flow<Dim, Real>& flow, const Walls<Dim>& walls,
                                           Field<Dim, Real, Dim + 1>& field) {
  auto sums = make_field<Dim + 1>(flow, Parity::none());
  for (int layer = 0; layer < 2; ++layer) {
    for_each_node<1>(into(sums), [&](const Node<Dim, 1>& node) {
      if (!walls.is_near(node.value / block_size<Dim>) || field[node][Dim] > 0) return;
      for_each_face<Dim>([&](int axis, End end) {
        if (const auto other = field[node.neighbour(axis, sign_of(end))]; other[Dim] > 0) sums[node] += other;
      });
      if (sums[node][Dim] > 0 && walls.solid_share(node.position()) < 0.45) sums[node].setZero();
    });
    for_each_node(into(field), [&](const Node<Dim>& node) {
      if (sums[node][Dim] > 0) field[node] = sums[node] / sums[node][Dim];
    });
  }
}

/// Nodes in a wall lose the part of their velocity that leads into it.
template <int Dim, Precision Real>
[[gnu::noinline]] void stop_at_walls(const Walls<Dim>& walls, Field<Dim, Real, Dim + 1>& velocity,
                                     Field<Dim, Real, Dim + 1>* change) {
  for_each_node(into(velocity), [&](const Node<Dim>& node) {
    if (velocity[node][Dim] == 0 || !walls.is_near(node.value / block_size<Dim>)) return;
    if (walls.solid_share(node.position()) < 0.45) return;
    const auto [plane, group] = walls.nearest(node.position());
    const auto own = Point<Dim>::from([&](int axis) { return velocity[node][axis]; });
    const double approach = plane.normal.dot(group->velocity(node.position()) - own);
    if (approach < 0 && walls.all()[plane.wall].separating) return;
    for (int axis = 0; axis < Dim; ++axis) {
      velocity[node][axis] += static_cast<Real>(approach * plane.normal[axis]);
      if (change != nullptr) (*change)[node][axis] += static_cast<Real>(approach * plane.normal[axis]);
    }
  });
}

}  // namespace seiche::inline SEICHE_ABI::detail
