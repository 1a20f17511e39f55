// Gives empty and crowded fluid cells a new lattice of particles, and empties buffer cells (Li 2022, Algorithm 3).
#pragma once

#include <seiche/fluid/projection/advection.hpp>
#include <seiche/fluid/projection/cell_tags.hpp>
#include <seiche/fluid/projection/project.hpp>
#include <seiche/fluid/renewal.hpp>
#include <seiche/step/stages.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The stage plans while the step's fields exist, and changes the particles once they have ended.
template <int Dim, Precision Real>
class Rearranging {
  using Cell = Node<Dim, 1>;
  using Velocity = Field<Dim, Real, Dim + 1>;

 public:
  explicit Rearranging(double crowded) : crowded_{crowded} {}

  /// New particles take the grid's new velocity and pressure, and move with it as the others do.
  void operator()(StepState<Dim, Real>& state) {
    Flow<Dim, Real>& flow = state.flow;
    const auto& cells = state.template get<TaggedCells<Dim, Real>>();
    const auto& cuts = state.template get<CutCells<Dim, Real>>();
    const Velocity& velocity = state.template get<Prediction<Dim, Real>>().velocity;
    const auto& pressure = state.template get<Correction<Dim, Real>>().cells;
    const double most = crowded_ * power(state.scene.per_axis, Dim);
    const Census<Dim, Real>& census = cells.census();
    auto renewed = make_field<1, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(renewed), [&](const Cell& cell) {
      if (cells.kind(cell) == CellKind::buffer && census.count(cell) > 0) renewed[cell][0] = -1;
      if (cells.kind(cell) != CellKind::internal || cuts.solid(cell) > Real{0.02}) return;
      bool inner = true;
      for_each_face<Dim>([&](int axis, End end) { inner = inner && cells.wet(cell.neighbour(axis, sign_of(end))); });
      const bool due = census.count(cell) == 0 || (census.count(cell) > most && inner && !census.mixed(cell));
      if (due && !state.participants.drain(cell.position(lattice::Cell{}))) renewed[cell][0] = 1;
    });
    renewal_.plan(flow, state.scene, census, renewed, [&](const Cell& cell) {
      return [&](const Point<Dim>& within) {
        Particle<Dim> made = interpolate(flow.grid(), velocity, cell, within, state.step.dt);
        made.pressure = pressure[cell][0];
        return made;
      };
    });
    state.after_fields = [this, &flow] { renewal_.carry_out(flow); };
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

  double crowded_;
  Renewal<Dim, Real> renewal_;
};

}  // namespace detail

namespace surface {

/// A cell is wet if it and its neighbours hold particles. Wet cells that are empty or crowded get new particles
/// (Algorithm 3), so the mass is not kept.
struct CellTags {
  static constexpr std::string_view name = "tags";
  static constexpr fluid::Advection advection = fluid::Advection::rk3;

  template <int Dim, Precision Real>
  using Cells = detail::TaggedCells<Dim, Real>;

  struct Params {
    bool rearranging = true;
    double crowded = 2;

    void describe(Settings& settings) {
      settings.bind("rearranging", rearranging, {"off", "on"}, "new particles for empty and crowded cells");
      settings.bind("crowded", crowded, "a cell is crowded above this many times its first count of particles");
    }
    void check() const { detail::require_within("crowded", crowded, 1, 1000); }
  };

  template <int Dim, Precision Real>
  static void extend(Stages<Dim, Real>& stages, const auto& params) {
    if (params.surface.rearranging)
      stages.insert_before("grid to particles", "rearranging", detail::Rearranging<Dim, Real>{params.surface.crowded});
  }
};

}  // namespace surface

}  // namespace seiche::inline SEICHE_ABI
