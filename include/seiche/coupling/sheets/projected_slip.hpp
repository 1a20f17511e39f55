// The slip along sheets in a projection: what it adds to the cells' continuity, and what it gains from their pressure.
#pragma once

#include <seiche/coupling/sheets/sheet_cells.hpp>
#include <seiche/coupling/sheets/slip.hpp>
#include <seiche/kernel/extrapolate.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

/// Lives for one step.
template <int Dim, Precision Real>
class ProjectedSlip {
  using Cell = Node<Dim, 1>;
  using Value = Vector<Real, Dim>;

 public:
  [[gnu::noinline]] ProjectedSlip(StepState<Dim, Real>& state, Slip<Dim, Real>& slip, const Bodies<Dim>& bodies,
                                  const PressureCells<Dim>& cells)
      : slip_{&slip},
        cuts_{&state.template get<CutCells<Dim, Real>>()},
        cells_{&cells},
        fronts_{make_field<1, lattice::Cell>(state.flow)},
        faces_{make_field<Dim, lattice::Cell>(state.flow, Parity::none())} {
    const Grid<Dim>& grid = state.flow.grid();
    for_each_node<1>(into(fronts_), [&](const Cell& cell) {
      bool parted = false;
      for_each_corner([&](const Index<Dim>& corner) {
        parted = parted || slip.parted(cell.neighbour(corner)) > 0;
        fronts_[cell][0] += slip.front(cell.neighbour(corner)) / (1 << Dim);
      });
      const Point<Dim> centre = SheetCells<Dim>::centre_of(grid, cell.index());
      const auto foot = parted ? bodies.nearest(centre, 3 * grid.cell_size(), sheet_facets, anywhere) : std::nullopt;
      fronts_[cell][0] = (foot ? bodies.is_in_front(*foot) : fronts_[cell][0] > Real{0.5}) ? 1 : 0;
    });
    for_each_node<1>(into(faces_), [&](const Cell& cell) {
      for (int axis = 0; axis < Dim; ++axis) {
        const Real front = (fronts_[cell][0] + fronts_[cell.neighbour(axis, -1)][0]) / 2;
        for_each_face_corner<Dim>(axis, [&](const Index<Dim>& corner) {
          const Address node = cell.neighbour(corner);
          faces_[cell][axis] += slip.jump(node)[axis] * (front - slip.front(node)) / (1 << (Dim - 1));
        });
      }
    });
  }

  /// The share of a cell that the jump fills in a second.
  [[nodiscard]] double source(std::uint32_t unknown) const {
    const Cell cell = cells_->cell(unknown);
    const Grid<Dim>& grid = faces_.grid();
    double sum = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const Address next = cell.neighbour(axis, 1);
      sum += (faces_[cell][axis] * (1 - cuts_->closed(cell, axis)) -
              faces_[next][axis] * (1 - cuts_->closed(next, axis))) /
             grid.spacing()[axis];
      if (cuts_->thin && cuts_->is_beside_thin(cell))
        sum -= (*cuts_->thin)[cell][2 + axis] * (faces_[cell][axis] + faces_[next][axis]) / (2 * grid.cell_volume());
    }
    return sum;
  }

  /// Each side gains the mean over its own cells about a node. Nodes that lack a side take their neighbours' jump.
  [[gnu::noinline]] void accelerate(StepState<Dim, Real>& state) const {
    const auto gains = gains_of_cells(state);
    auto jumps = make_field<Dim>(state.flow, Parity::vector());
    auto known = make_field<1>(state.flow);
    auto fronts = make_field<1>(state.flow);  // The front's share of the faces, which give the solver's node its gain.
    for_each_node<1>(into(jumps, known, fronts), [&](const Cell& node) {
      fronts[node][0] = slip_->front(node);
      if (slip_->parted(node) == 0) return;
      std::array<Vector<Real, 2 * Dim>, 2> sums{Vector<Real, 2 * Dim>::Zero(), Vector<Real, 2 * Dim>::Zero()};
      for_each_corner([&](const Index<Dim>& corner) {
        const Address cell = node.neighbour(corner - 1);
        sums[fronts_[cell][0] > 0 ? 1 : 0] += gains[cell];
      });
      const Real back = sums[0].template tail<Dim>().sum();
      const Real front = sums[1].template tail<Dim>().sum();
      if (back + front > 0) fronts[node][0] = front / (back + front);
      if (back * front == 0) return;
      known[node][0] = 1;
      for (int axis = 0; axis < Dim; ++axis) {
        if (sums[0][Dim + axis] * sums[1][Dim + axis] > 0)
          jumps[node][axis] = sums[1][axis] / sums[1][Dim + axis] - sums[0][axis] / sums[0][Dim + axis];
      }
    });
    auto wider = make_field<1>(state.flow);
    extrapolate(known, wider, &jumps);
    extrapolate(wider, known, &jumps);
    slip_->finish([&](const Address& node, int side) -> Value {
      return slip_->along(node, jumps[node]) * (static_cast<Real>(side) - fronts[node][0]);
    });
  }

 private:
  template <class Visit>
  static void for_each_corner(const Visit& visit) {
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(1), visit);
  }

  /// Along each axis, the sum of the gains at a cell's open faces to other wet ones on its side; and then their number.
  [[nodiscard]] Field<Dim, Real, 2 * Dim, lattice::Cell> gains_of_cells(StepState<Dim, Real>& state) const {
    auto wet = make_field<2, lattice::Cell>(state.flow, Parity::none());  // The pressure and the density.
    for_each_node<1>(into(wet), [&](const Cell& cell) {
      if (cells_->unknown(cell))
        wet[cell] = join(static_cast<Real>(cells_->pressure(cell)), static_cast<Real>(cells_->density(cell)));
    });
    auto gains = make_field<2 * Dim, lattice::Cell>(state.flow, Parity::vector());
    for_each_node<1>(into(gains), [&](const Cell& cell) {
      if (wet[cell][1] == 0) return;
      for_each_face<Dim>([&](int axis, End end) {
        const Address other = cell.neighbour(axis, sign_of(end));
        if (wet[other][1] == 0 || fronts_[other][0] != fronts_[cell][0] ||
            cuts_->closed(end == End::low ? cell : other, axis) >= Real{0.9})
          return;
        const double fall = sign_of(end) * (wet[cell][0] - wet[other][0]) / state.flow.grid().spacing()[axis];
        gains[cell][axis] += static_cast<Real>(
            state.step.kick() * (2 * fall / (wet[cell][1] + wet[other][1]) + cells_->acceleration(cell)[axis]));
        gains[cell][Dim + axis] += 1;
      });
    });
    return gains;
  }

  Slip<Dim, Real>* slip_;
  const CutCells<Dim, Real>* cuts_;
  const PressureCells<Dim>* cells_;
  Field<Dim, Real, 1, lattice::Cell> fronts_;  ///< 1 in the cells in front of a sheet.
  FaceField<Dim, Real> faces_;                 ///< What the jump adds to the velocity.
};

}  // namespace seiche::inline SEICHE_ABI::detail
