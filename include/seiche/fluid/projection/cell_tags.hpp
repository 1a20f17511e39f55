// The free surface from the cells that hold particles (Li 2022, section 3.1.4 and Algorithm 2).
#pragma once

#include <seiche/quadrature/census.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Lives for one step. Boundary cells, the paper's surface cells, are the ghost cells of the pressure, so only
/// internal and immersed cells are wet.
template <int Dim, Precision Real>
class TaggedCells {
  using Cell = Node<Dim, 1>;

 public:
  TaggedCells(StepState<Dim, Real>& state, const CutCells<Dim, Real>& cuts)
      : census_{state.flow},
        extremes_{make_field<2 * Dim, lattice::Cell, reduction::Max>(state.flow, Parity::none())},
        kinds_{make_field<1, lattice::Cell>(state.flow)},
        half_spacing_{0.5 / state.scene.per_axis} {
    Flow<Dim, Real>& flow = state.flow;
    sweep(flow, into(extremes_), [&](const ParticleBatch<Dim, Real>& p) {
      census_.own_cell(p).for_each_pair(
          [&](const auto& pair) { pair.scatter(extremes_, join(-pair.offset, pair.offset)); });
    });

    const auto blocked = [&](const Cell& cell, int axis, bool high) {
      return cuts.thin && cuts.closed(cell.neighbour(axis, high ? 1 : 0), axis) == 1;
    };

    // A particle near a face claims the empty cell beyond it, which closes numerical cavities.
    auto claimed = make_field<1, lattice::Cell>(flow);
    for_each_node<1>(into(claimed), [&](const Cell& cell) {
      constexpr Real vicinity = 0.75 / 2;
      bool found = count(cell) > 0;
      for_each_face<Dim>([&](int axis, End end) {
        found = found || (reach(cell.neighbour(axis, -sign_of(end)), axis, end) > vicinity &&
                          !blocked(cell, axis, end == End::low));
      });
      if (found && count(cell) == 0)
        found = may_fill(flow.grid(), cell.index()) && !state.participants.drain(cell.position(lattice::Cell{}));
      claimed[cell][0] = found ? 1 : 0;
    });
    for_each_node<1>(into(kinds_), [&](const Cell& cell) {
      // A cell whose centre is in a solid is no air, and is water if it borders some.
      const auto in_solid = [&](const Address& other) { return cuts.solid(other) > Real{0.4}; };
      bool found = claimed[cell][0] > 0;
      if (in_solid(cell)) {
        for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                            [&](const Index<Dim>& offset) { found = found || count(cell.neighbour(offset)) > 0; });
      }
      const auto [touched, covered] = cuts.immersed_faces(cell);
      if (found && covered == 2 * Dim) kinds_[cell][0] = static_cast<Real>(CellKind::buffer);
      if (!found || covered == 2 * Dim) return;
      bool enclosed = true;
      for_each_face<Dim>([&](int axis, End end) {
        const Address other = cell.neighbour(axis, sign_of(end));
        enclosed = enclosed && (claimed[other][0] > 0 || in_solid(other) || blocked(cell, axis, end == End::high));
      });
      kinds_[cell][0] = static_cast<Real>(!enclosed                                  ? CellKind::boundary
                                          : touched > 0 || cuts.is_beside_thin(cell) ? CellKind::immersed
                                                                                     : CellKind::internal);
    });
  }

  [[nodiscard]] CellKind kind(const Address& cell) const { return static_cast<CellKind>(kinds_[cell][0]); }
  [[nodiscard]] const Census<Dim, Real>& census() const { return census_; }
  [[nodiscard]] bool wet(const Address& cell) const {
    return kind(cell) == CellKind::internal || kind(cell) == CellKind::immersed;
  }
  /// No particle flies freely: those of surface cells follow the grid too.
  [[nodiscard]] Real fraction(const Address& /*cell*/) const { return 1; }

  /// The surface lies half a spacing beyond the outermost particle, in cells from the wet centre (Eq. 25, corrected).
  [[nodiscard]] double crossing(const Address& wet, const Address& dry, int axis, End towards) const {
    return std::max<double>({1 + reach(dry, axis, towards), reach(wet, axis, towards), 0}) + half_spacing_;
  }

 private:
  [[nodiscard]] int count(const Address& cell) const { return census_.count(cell); }

  /// How far from a cell's centre its particles come towards one end, in cells; minus infinity without any.
  [[nodiscard]] Real reach(const Address& cell, int axis, End end) const {
    return extremes_[cell][end == End::low ? axis : Dim + axis];
  }

  Census<Dim, Real> census_;
  Field<Dim, Real, 2 * Dim, lattice::Cell, reduction::Max> extremes_;
  Field<Dim, Real, 1, lattice::Cell> kinds_;
  double half_spacing_;
};

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
