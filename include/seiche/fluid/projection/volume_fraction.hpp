// The free surface from the share of each cell that particles fill, and the crowding that the density projection
// undoes.
#pragma once

#include <seiche/fluid/projection/advection.hpp>
#include <seiche/fluid/projection/project.hpp>
#include <seiche/numerics/depth.hpp>
#include <seiche/step/stages.hpp>

#include <algorithm>
#include <cmath>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Lives for one step. The fraction is smoothed by quadratic splines, whatever the stepper's shape.
template <int Dim, Precision Real>
class FilledCells {
  using Cell = Node<Dim, 1>;
  using Fractions = Field<Dim, Real, 1, lattice::Cell>;

 public:
  FilledCells(StepState<Dim, Real>& state, const CutCells<Dim, Real>& cuts)
      : cuts_{&cuts}, filled_{make_field<1, lattice::Cell>(state.flow)} {
    Flow<Dim, Real>& flow = state.flow;
    const auto per_cell = static_cast<Real>(1 / flow.grid().cell_volume());
    auto raw = make_field<1, lattice::Cell>(flow);
    sweep(flow, into(raw), [&](const ParticleBatch<Dim, Real>& p) {
      p.stencil(shape::BSpline<2>{}, lattice::Cell{}).scatter(raw, join(p.volume() * per_cell));
    });
    for (auto& participant : state.participants.all()) participant->screen_cells(flow, raw);
    if (cuts) raw = of_free_part(flow, raw);
    for_each_node<1>(into(filled_), [&](const Cell& cell) {
      filled_[cell][0] = is_pinhole(flow.grid(), raw, cell) ? Real{0.501} : raw[cell][0];
    });
  }

  [[nodiscard]] Real fraction(const Address& cell) const { return filled_[cell][0]; }
  [[nodiscard]] bool wet(const Address& cell) const { return fraction(cell) > Real{0.5}; }

  /// Where the surface crosses the line from the centre of a wet cell to that of a dry one, as a share of the way.
  [[nodiscard]] double crossing(const Address& wet, const Address& dry, int /*axis*/, End /*towards*/) const {
    constexpr double least = 1e-3;  // A floor of 0.02 breeds currents along the surface.
    const double below = depth_at_fraction(fraction(wet));
    return std::max(below / (below + std::abs(depth_at_fraction(fraction(dry)))), least);
  }

  /// By how much a wet cell is overfilled. A shortfall counts only away from the air, or the water would shrink.
  [[nodiscard]] double excess(const Cell& cell) const {
    const double free = (1 - cuts_->solid(cell)) * cuts_->own_side(cell);
    const double over = std::min((fraction(cell) - 1) * (free * free), 0.5);
    return over >= 0 || all_around(cell, [&](const Address& other) { return wet(other) || cuts_->solid(other) == 1; })
               ? over
               : 0;
  }

 private:
  /// The fraction of what solids leave free. Deep in one, few particles decide that, and the cells around it give
  /// the answer: for a buried cell always, and for a cut one where they are all but full.
  [[nodiscard, gnu::noinline]] Fractions of_free_part(Flow<Dim, Real>& flow, const Fractions& raw) const {
    Fractions found = make_field<1, lattice::Cell>(flow);
    for_each_node<1>(into(found), [&](const Cell& cell) {
      const Real own = found[cell][0] = raw[cell][0] / std::max<Real>(1 - cuts_->solid(cell), 0.02);
      if (cuts_->solid(cell) < 0.4 || cuts_->solid(cell) == 1) return;
      Real filled = 0;
      Real free = 0;
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
        filled += raw[cell.neighbour(offset)][0];
        free += 1 - cuts_->solid(cell.neighbour(offset));
      });
      const Real around = filled * inverse_weight(free);
      if (cuts_->buried(cell) || (around > 0.8 && own < 0.6)) found[cell][0] = around;
    });
    return found;
  }

  /// A lone dry cell among wet ones is a gap between particles, and no bubble that the grid could resolve. As air, it
  /// would hold the pressure at zero, and the density projection would never close it.
  static bool is_pinhole(const Grid<Dim>& grid, const Fractions& fraction, const Cell& cell) {
    if (fraction[cell][0] > 0.5 || fraction[cell][0] < 0.2 || !may_fill(grid, cell.index())) return false;
    bool enclosed = true;
    for_each_face<Dim>([&](int axis, End end) {
      const bool at_wall = grid.domain().side(axis, end).is_wall() &&
                           cell.index()[axis] == (end == End::low ? 0 : grid.cells()[axis] - 1);
      enclosed = enclosed && (at_wall || fraction[cell.neighbour(axis, sign_of(end))][0] > 0.5);
    });
    return enclosed;
  }

  const CutCells<Dim, Real>* cuts_;
  Fractions filled_;
};

}  // namespace detail

namespace stage {

/// Gives the `Correction` the displacement whose divergence is a `share` of each cell's excess. It moves particles and
/// leaves their velocities, so a rough solve is enough.
struct ProjectDensity {
  double share = 0.5;
  double tolerance = 0.01;
  int iterations = 200;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    const auto& surface = state.template get<detail::FilledCells<Dim, Real>>();
    auto& cells = state.template get<detail::WetCells<Dim, Real>>();
    if (cells.is_coupled) cells.assemble();  // No participant yields to this one.
    auto potential = make_field<1, lattice::Cell>(state.flow, Parity::none());
    cells.solve(
        potential, [&](const Node<Dim, 1>& cell) { return share * surface.excess(cell); }, tolerance, iterations);
    const auto at_face = [&](const Node<Dim, 1>& cell, int axis) {
      return cells.closed[cell][axis] < 1 ? cells.acceleration(potential, cell, axis) : 0;
    };
    auto& displacement = state.template get<Correction<Dim, Real>>().displacement.emplace(detail::faces_to_nodes(
        state.flow, cells, Parity::vector(), at_face, [](const detail::Address&, int) { return Real{0}; }));
    for (auto& participant : state.participants.all()) participant->extend(state.flow, displacement);
  }
};

}  // namespace stage

namespace surface {

/// A cell is wet if it is over half full. A second solve, the density projection, moves particles apart where they
/// crowd, so that none is created or deleted.
struct VolumeFraction {
  static constexpr std::string_view name = "fraction";
  static constexpr fluid::Advection advection = fluid::Advection::midpoint;

  template <int Dim, Precision Real>
  using Cells = detail::FilledCells<Dim, Real>;

  struct Params {
    double density_projection = 0.5;

    void describe(Settings& settings) {
      settings.bind("density_projection", density_projection, "share of the crowding undone in each step; 0 is off");
    }
    void check() const { detail::require_within("density_projection", density_projection, 0, 1); }
  };

  static void extend(auto& stages, const auto& params) {
    if (params.surface.density_projection == 0) return;
    stages.insert_before(
        "extrapolation", "density projection",
        stage::ProjectDensity{params.surface.density_projection, std::min(1e3 * params.poisson_tolerance, 0.1),
                              params.poisson_iterations});
  }
};

}  // namespace surface
}  // namespace seiche::inline SEICHE_ABI
