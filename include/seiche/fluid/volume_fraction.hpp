// The free surface from the share of each cell that particles fill, and the crowding that the density projection
// undoes.
#pragma once

#include <seiche/fluid/advection.hpp>
#include <seiche/grid/loop.hpp>
#include <seiche/scene/scene.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/transfer/sweep.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// How many cells a point lies below a flat surface, from its fraction: the inverse of the quadratic spline's integral.
/// Interpolating the fraction linearly instead would shift a wave's frequency by a tenth.
inline double depth_at_fraction(double fraction) {
  using std::numbers::sqrt3;
  const double excess = std::min(std::abs(fraction - 0.5), 0.5);
  const double depth =
      excess <= 1.0 / 3 ? sqrt3 * std::sin(std::asin(4 / sqrt3 * excess) / 3) : 1.5 - std::cbrt(3 - 6 * excess);
  return std::copysign(depth, fraction - 0.5);
}

/// Lives for one step. The fraction is smoothed by quadratic splines, whatever the stepper's shape.
template <int Dim, Precision Real>
class FilledCells {
  using Cell = Node<Dim, 1>;

 public:
  FilledCells(Flow<Dim, Real>& flow, const Scene<Dim>& /*scene*/) : filled_{make_field<1, lattice::Cell>(flow)} {
    const auto per_cell = static_cast<Real>(1 / flow.grid().cell_volume());
    auto raw = make_field<1, lattice::Cell>(flow);
    sweep(flow, into(raw), [&](const ParticleBatch<Dim, Real>& p) {
      p.stencil(shape::BSpline<2>{}, lattice::Cell{}).scatter(raw, join(p.volume() * per_cell));
    });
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
    const double over = std::min<double>(fraction(cell) - 1, 0.5);
    bool submerged = true;
    if (over < 0) {
      for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                          [&](const Index<Dim>& offset) { submerged = submerged && wet(cell.neighbour(offset)); });
    }
    return submerged ? over : 0;
  }

 private:
  /// A lone dry cell among wet ones is a gap between particles, and no bubble that the grid could resolve. As air, it
  /// would hold the pressure at zero, and the density projection would never close it.
  static bool is_pinhole(const Grid<Dim>& grid, const Field<Dim, Real, 1, lattice::Cell>& fraction, const Cell& cell) {
    if (fraction[cell][0] > 0.5 || fraction[cell][0] < 0.2 || !may_fill(grid, cell.index())) return false;
    bool enclosed = true;
    for_each_face<Dim>([&](int axis, End end) {
      const bool at_wall = grid.domain().side(axis, end).is_wall() &&
                           cell.index()[axis] == (end == End::low ? 0 : grid.cells()[axis] - 1);
      enclosed = enclosed && (at_wall || fraction[cell.neighbour(axis, sign_of(end))][0] > 0.5);
    });
    return enclosed;
  }

  Field<Dim, Real, 1, lattice::Cell> filled_;
};

}  // namespace detail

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
};

}  // namespace surface
}  // namespace seiche::inline SEICHE_ABI
