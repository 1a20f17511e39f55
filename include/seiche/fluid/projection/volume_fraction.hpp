// The free surface from the share of each cell that particles fill, and the density projection.
#pragma once

#include <seiche/fluid/filled_cells.hpp>
#include <seiche/fluid/projection/advection.hpp>
#include <seiche/fluid/projection/project.hpp>
#include <seiche/step/stages.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace stage {

/// Gives the `Correction` the displacement whose divergence is a `share` of each cell's excess. It moves particles and
/// leaves their velocities, so a rough solve is enough.
struct ProjectDensity {
  double share = 0.5;
  double tolerance = 0.01;
  int iterations = 200;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    constexpr double of_pockets = 1.5;  // Their sums are less noisy than a cell's excess, and drift faster.
    const auto& surface = state.template get<detail::FilledCells<Dim, Real>>();
    auto& cells = state.template get<detail::WetCells<Dim, Real>>();
    const auto* const air = state.template find<AirCells<Dim, Real>>();
    if (cells.yields) cells.assemble();  // No participant yields to this one, nor does the air.
    auto potential = make_field<1, lattice::Cell>(state.flow, Parity::none());
    const auto source = [&, rate = share * state.step.share(state.step.dt)](const Node<Dim, 1>& cell) {
      const Pocket<Dim>* const pocket = air != nullptr ? air->pocket(cell) : nullptr;
      // A solid that moves in calm water makes a cut cell's excess swing, and to follow that would feed the motion.
      if (pocket == nullptr)
        return rate * surface.excess(cell) * (cells.cuts.solid(cell) > 0 ? state.step.damping.shifting : 1);
      const double lack = std::clamp(pocket->volume - pocket->seen, -pocket->seen / 2, pocket->seen / 2);
      return pocket->whole ? of_pockets * rate * lack / (pocket->cells * state.flow.grid().cell_volume()) : 0;
    };
    cells.solve(potential, source, tolerance, iterations);
    const auto at_face = [&](const Node<Dim, 1>& cell, int axis) {
      return cells.closed[cell][axis] < 1 ? cells.acceleration(potential, cell, axis) : 0;
    };
    auto& displacement = state.template get<Correction<Dim, Real>>().displacement.emplace(
        detail::faces_to_nodes(state.flow, detail::on_faces(state.flow, cells, at_face), false,
                               [](const detail::Address&, int) { return Real{0}; }));
    for (auto& participant : state.participants.all()) participant->extend(state.flow, displacement);
  }
};

}  // namespace stage

namespace surface {

/// A cell is wet if it is over half full. A second solve, the density projection, moves particles apart where they
/// crowd, so that none is created or deleted.
struct VolumeFraction {
  static constexpr std::string_view name = "fraction";
  static constexpr fluid::Advection advection = fluid::Advection::straight;
  static constexpr bool has_air = true;
  static constexpr bool synchronous = true;

  template <int Dim, Precision Real>
  using Cells = detail::FilledCells<Dim, Real>;

  struct Params {
    double density_projection = 0.5;
    bool air = true;

    void describe(Settings& settings) {
      settings.bind("density_projection", density_projection,
                    "share of the crowding undone in a natural step; 0 is off");
      settings.bind("air", air, {"off", "on"}, "pockets of trapped air, and suction where no air can reach");
    }
    void check() const { detail::require_within("density_projection", density_projection, 0, 1); }
  };

  static void extend(auto& stages, const auto& params) {
    if (params.surface.air) stages.insert_after("surface", "air", stage::FindAir{});
    if (params.surface.density_projection == 0) return;
    stages.insert_before(
        "extrapolation", "density projection",
        stage::ProjectDensity{params.surface.density_projection, std::min(1e3 * params.poisson_tolerance, 0.1),
                              params.poisson_iterations});
  }
};

}  // namespace surface
}  // namespace seiche::inline SEICHE_ABI
