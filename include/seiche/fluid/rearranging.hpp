// Gives empty and crowded fluid cells a new lattice of particles, and empties buffer cells (Li 2022, Algorithm 3).
#pragma once

#include <seiche/fluid/cell_tags.hpp>
#include <seiche/fluid/renewal.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

/// Plans while the step's fields exist, and changes the particles once they have ended.
template <int Dim, Precision Real>
class Rearranging {
  using Cell = Node<Dim, 1>;
  using Velocity = Field<Dim, Real, Dim + 1>;

 public:
  /// New particles take the grid's new velocity and pressure, and move with it over `dt` as the others do.
  void plan(Flow<Dim, Real>& flow, const Scene<Dim>& scene, const TaggedCells<Dim, Real>& cells,
            const CutCells<Dim, Real>& cuts, double crowded, const Velocity& velocity,
            const Field<Dim, Real, 3, lattice::Cell>& pressure, double dt) {
    const auto timed = flow.time_as("rearranging");
    const double most = crowded * power(scene.per_axis, Dim);
    const Census<Dim, Real>& census = cells.census();
    auto renewed = make_field<1, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(renewed), [&](const Cell& cell) {
      if (cells.kind(cell) == CellKind::buffer && census.count(cell) > 0) renewed[cell][0] = -1;
      if (cells.kind(cell) != CellKind::internal || cuts.solid(cell) > Real{0.02}) return;
      bool inner = true;
      for_each_face<Dim>([&](int axis, End end) { inner = inner && cells.wet(cell.neighbour(axis, sign_of(end))); });
      const bool due = census.count(cell) == 0 || (census.count(cell) > most && inner && !census.mixed(cell));
      if (due && !touches_outlet(scene, cell.position(lattice::Cell{}))) renewed[cell][0] = 1;
    });
    renewal_.plan(flow, scene, census, renewed, [&](const Cell& cell) {
      return [&](const Point<Dim>& within) {
        Particle<Dim> made = interpolate(flow.grid(), velocity, cell, within, dt);
        made.pressure = pressure[cell][0];
        return made;
      };
    });
  }

  void carry_out(Flow<Dim, Real>& flow) {
    const auto timed = flow.time_as("rearranging");
    renewal_.carry_out(flow);
  }

 private:
  /// The particle that starts at `within` its cell, moved by the midpoint rule.
  static Particle<Dim> interpolate(const Grid<Dim>& grid, const Velocity& velocity, const Cell& cell,
                                   const Point<Dim>& within, double dt) {
    const auto at = [&](const Point<Dim>& place) {
      Point<Dim> sum;
      for_each_index<Dim>(Index<Dim>(0), Index<Dim>(1), [&](const Index<Dim>& corner) {
        const double weight = Point<Dim>::from([&](int i) { return corner[i] == 1 ? place[i] : 1 - place[i]; }).prod();
        sum = sum + Point<Dim>::from([&](int axis) { return weight * velocity[cell.neighbour(corner)][axis]; });
      });
      return sum;
    };
    Particle<Dim> made{.velocity = at(within)};
    const auto travel = [&](const Point<Dim>& speed) { return speed.cwiseQuotient(grid.spacing()) * dt; };
    Point<Dim> place = Point<Dim>(cell.index()) + within + travel(at(within + travel(made.velocity) / 2));
    for (int axis = 0; axis < Dim; ++axis) {
      if (!grid.domain().is_periodic(axis))
        place[axis] = std::clamp(place[axis], wall_margin, grid.cells()[axis] - wall_margin);
      const Point<Dim> slope = (at(within + Point<Dim>::Unit(axis)) - made.velocity) / grid.spacing()[axis];
      for (int row = 0; row < Dim; ++row) made.velocity_gradient[row][axis] = slope[row];
    }
    made.position = grid.to_world(place);
    return made;
  }

  Renewal<Dim, Real> renewal_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
