// The share of each cell that particles fill, and the air in the cells that they leave dry.
#pragma once

#include <seiche/kernel/sweep.hpp>
#include <seiche/numerics/depth.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/step/participants.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Lives for one step. The fraction is smoothed by quadratic splines, whatever the stepper's shape.
template <int Dim, Precision Real>
class FilledCells {
  using Cell = Node<Dim, 1>;
  using Fractions = Field<Dim, Real, 1, lattice::Cell>;

 public:
  FilledCells(StepState<Dim, Real>& state, const CutCells<Dim, Real>& cuts)
      : cuts_{&cuts},
        covered_{make_field<1, lattice::Cell>(state.flow)},
        filled_{make_field<1, lattice::Cell>(state.flow)} {
    Flow<Dim, Real>& flow = state.flow;
    const auto per_cell = static_cast<Real>(1 / flow.grid().cell_volume());
    sweep(flow, into(covered_), [&](const ParticleBatch<Dim, Real>& p) {
      p.stencil(shape::BSpline<2>{}, lattice::Cell{}).scatter(covered_, join(p.volume() * per_cell));
    });
    for (auto& participant : state.participants.all()) participant->screen_cells(flow, covered_);
    const std::optional<Fractions> of_free =
        cuts ? std::optional{of_free_part(flow, covered_, state.acceleration().uniform())} : std::nullopt;
    const Fractions& raw = of_free ? *of_free : covered_;
    for_each_node<1>(into(filled_), [&](const Cell& cell) {
      filled_[cell][0] = is_pinhole(flow.grid(), raw, cell) ? Real{0.501} : raw[cell][0];
    });
  }

  /// Of the whole cell, where `fraction` is of what solids leave free.
  [[nodiscard]] Real covered(const Address& cell) const { return covered_[cell][0]; }
  [[nodiscard]] Fractions& fractions() { return filled_; }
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
  [[nodiscard, gnu::noinline]] Fractions of_free_part(Flow<Dim, Real>& flow, const Fractions& raw,
                                                      const Point<Dim>& gravity) const {
    Fractions found = make_field<1, lattice::Cell>(flow);
    for_each_node<1>(into(found), [&](const Cell& cell) {
      const Real own = found[cell][0] = raw[cell][0] / std::max<Real>(1 - cuts_->solid(cell), 0.02);
      if (is_at_waterline(raw, cell)) found[cell][0] = level_at(cell, own, gravity);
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

  /// Whether a solid and the surface both cut its spline.
  [[nodiscard]] bool is_at_waterline(const Fractions& raw, const Cell& cell) const {
    const Real free = 1 - cuts_->solid(cell);
    return free < 1 && free > Real{0.02} && raw[cell][0] > 0 && raw[cell][0] < free &&
           !all_around(
               cell,
               [&](const Address& other) {
                 return cuts_->solid(other) > Real{0.6} || 2 * raw[other][0] >= 1 - cuts_->solid(other);
               });
  }

  /// The fraction that a level surface would give the cell without the solid, which hides more of the spline's low
  /// side if it is a floor. Unmended, that would draw the water up a beach.
  [[nodiscard]] Real level_at(const Cell& cell, double own, const Point<Dim>& gravity) const {
    const auto depth = [&](int axis, int steps) {
      return depth_at_fraction(cuts_->solid(cell.neighbour(axis, steps)));
    };
    const auto inward = Point<Dim>::from([&](int axis) { return depth(axis, 1) - depth(axis, -1); });
    if (inward.dot(gravity) == 0) return static_cast<Real>(own);
    const double cosine = std::clamp(inward.dot(gravity) / (inward.norm() * gravity.norm()), -0.8, 0.99);
    return static_cast<Real>(fraction_at_depth(depth_beside_wall(own, cuts_->solid(cell), cosine)));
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
  Fractions covered_;
  Fractions filled_;
};

}  // namespace detail

namespace stage {

/// Hands on the `CutCells`.
struct FindCuts {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    auto& cuts = state.template put<CutCells<Dim, Real>>();
    for (auto& participant : state.participants.all()) participant->cut(state, cuts);
  }
};

/// Hands on the `CutCells`, and the surface's own `Cells`.
template <class Surface>
struct FindSurface {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    FindCuts{}(state);
    state.template put<typename Surface::template Cells<Dim, Real>>(state, state.template get<CutCells<Dim, Real>>());
  }
};

/// Has the participants hand on the `AirCells`.
struct FindAir {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    auto& filled = state.template get<detail::FilledCells<Dim, Real>>().fractions();
    for (auto& participant : state.participants.all())
      participant->fill_with_air(state, state.template get<CutCells<Dim, Real>>(), filled);
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
