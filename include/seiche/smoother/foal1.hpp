// FOAL1: cell means, then limited fluxes between the cells that oscillate (Yang 2017, section 3).
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/shape/nearest.hpp>

#include <algorithm>
#include <string_view>

namespace seiche::inline SEICHE_ABI::smoother {

class Foal1 {
 public:
  static constexpr std::string_view name = "foal1";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& /*shape*/, Column<double> column) const {
    // A cell's mass, its mean value, and its centre of mass from its middle. A wall is no neighbour.
    auto cells = make_field<2 + Dim, lattice::Cell>(flow, Parity::none());
    sweep(flow, into(cells), [&](const ParticleBatch<Dim, Real>& p) {
      p.stencil(shape::Nearest{}, lattice::Cell{}).for_each_pair([&](const auto& pair) {
        pair.scatter(cells, join(p.mass(), p.mass() * p[column], pair.offset * p.mass()));
      });
    });
    for_each_node(into(cells), [&](const seiche::Node<Dim>& cell) {
      cells[cell].template tail<1 + Dim>() *= inverse_weight(cells[cell][0]);
    });

    auto smoothed = make_field<1, lattice::Cell>(flow, Parity::none());
    for_each_node<2>(into(smoothed), [&](const seiche::Node<Dim, 2>& cell) {
      if (cells[cell][0] <= 0) return;
      double change = 0;
      for (int axis = 0; axis < Dim; ++axis) {
        const auto along = [&](int steps) {
          const auto values = cells[cell.neighbour(axis, steps)];
          return Mean{values[0], values[1], steps + double{values[2 + axis]}};
        };
        const Mean left = along(-1);
        const Mean own = along(0);
        const Mean right = along(1);
        change += flux(along(-2), left, own, right) - flux(left, own, right, along(2));
      }
      // Each face smooths its own part of the value, one of 2 Dim (Eqs. 10 and 13).
      smoothed[cell][0] = static_cast<Real>(cells[cell][1] + change / (2 * Dim * cells[cell][0]));
    });

    sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
      p[column] = p.stencil(shape::Nearest{}, lattice::Cell{}).gather(smoothed)[0];
    });
  }

 private:
  /// One cell of a row.
  struct Mean {
    double mass;
    double value;
    double centre;
  };

  /// Eq. 6. A cell that lacks a neighbour does not oscillate.
  static bool oscillates(const Mean& left, const Mean& cell, const Mean& right) {
    return left.mass > 0 && right.mass > 0 && (right.value - cell.value) * (cell.value - left.value) < 0;
  }

  /// Eq. 7, for a cell with at least one neighbour.
  static double slope(const Mean& left, const Mean& cell, const Mean& right) {
    const Mean& from = left.mass > 0 ? left : cell;
    const Mean& to = right.mass > 0 ? right : cell;
    return to.centre > from.centre ? (to.value - from.value) / (to.centre - from.centre) : 0;
  }

  /// Mass times value, carried from `minus` to `plus` (Eqs. 8, 11 and 12).
  static double flux(const Mean& before, const Mean& minus, const Mean& plus, const Mean& after) {
    if (minus.mass <= 0 || plus.mass <= 0) return 0;
    if (!oscillates(before, minus, plus) && !oscillates(minus, plus, after)) return 0;
    const double mass = minus.mass + plus.mass;
    const double face = (minus.mass * plus.centre + plus.mass * minus.centre) / mass;
    const double jump = minus.value - plus.value;
    const double unexplained =
        jump + (face - minus.centre) * slope(before, minus, plus) - (face - plus.centre) * slope(minus, plus, after);
    return minus.mass * plus.mass / mass * std::clamp(unexplained, std::min(jump, 0.0), std::max(jump, 0.0));
  }
};

}  // namespace seiche::inline SEICHE_ABI::smoother
