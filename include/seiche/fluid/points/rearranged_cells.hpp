// Which cells need new transport points, and the flow that those start with (Song 2020, section 3).
#pragma once

#include <seiche/fluid/renewal.hpp>
#include <seiche/kernel/near_cells.hpp>
#include <seiche/quadrature/mls.hpp>
#include <seiche/step/participants.hpp>

#include <array>

namespace seiche::inline SEICHE_ABI::detail {

/// Whether an empty cell is a numerical fracture (section 3.2). A cell may be full if each of its nodes touches one
/// that holds points, or the domain's side, and a fracture has only such cells around it.
template <int Dim, Precision Real>
bool is_fracture(const Grid<Dim>& grid, const Census<Dim, Real>& census, const Node<Dim, 2>& cell) {
  const auto counts = [&](const Index<Dim>& offset) {
    Index<Dim> index = cell.index() + offset;
    for (int axis = 0; axis < Dim; ++axis) index[axis] = grid.domain().is_periodic(axis) ? 0 : index[axis];
    return census.count(cell.neighbour(offset)) > 0 || !holds_cell(grid, index);
  };
  bool found = true;
  for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(2), [&](const Index<Dim>& node) {
    bool touches = false;
    for_each_index<Dim>(node - 1, node, [&](const Index<Dim>& beside) { touches = touches || counts(beside); });
    found = found && touches;
  });
  return found;
}

/// Of the cells that have a `least` count, marks those that fall short of it or have more than `most` points. An empty
/// one must be a fracture. New points near a solid could lie in it, and an outlet would take them again.
template <int Dim, Precision Real>
Census<Dim, Real>::Marks cells_to_rearrange(Flow<Dim, Real>& flow, const Census<Dim, Real>& census,
                                            const typename Census<Dim, Real>::Marks& least, int most,
                                            const Participants<Dim, Real>& others) {
  auto marks = make_field<1, lattice::Cell>(flow, Parity::none());
  for_each_node<2>(into(marks), [&](const Node<Dim, 2>& cell) {
    const int count = census.count(cell);
    if (least[cell][0] == 0 || (count >= least[cell][0] && count <= most)) return;
    if (census.mixed(cell)) return;
    if (count == 0 && !(may_fill(flow.grid(), cell.index()) && is_fracture(flow.grid(), census, cell))) return;
    const Point<Dim> centre = cell.position(lattice::Cell{});
    if (!others.drain(centre) && others.nearest(flow.grid(), centre).distance > flow.grid().spacing().norm())
      marks[cell][0] = 1;
  });
  return marks;
}

/// The moments of the velocity, the pressure and the internal energy of the points of one material around a cell.
template <int Dim>
struct FlowMoments {
  std::array<std::array<double, plane_moments<Dim>>, Dim + 2> sums{};

  template <class Moments>
  void add(int quantity, const Moments& moments) {
    for (int k = 0; k < plane_moments<Dim>; ++k) sums[quantity][k] += moments[k];
  }

  void operator+=(const FlowMoments& other) {
    for (int i = 0; i < Dim + 2; ++i) add(i, other.sums[i]);
  }
};

/// The planes through those points, by least squares.
template <int Dim>
class LinearFlow {
 public:
  [[gnu::noinline]] LinearFlow(const Grid<Dim>& grid, const Index<Dim>& cell, const FlowMoments<Dim>& moments)
      : grid_{&grid}, centre_{Point<Dim>(cell * 2 + 1) / 2} {
    for (int i = 0; i < Dim + 2 && moments.sums[0][0] > 0; ++i)
      planes_[i] = fit_plane<Dim>(moments.sums[i], 0, least_spread);
  }

  /// The point at `within` the cell, from 0 to 1.
  Particle<Dim> operator()(const Point<Dim>& within) const {
    const Point<Dim> offset = within - Point<Dim>::Constant(0.5);
    Particle<Dim> made{.position = grid_->to_world(centre_ + offset),
                       .pressure = planes_[Dim].at(offset),
                       .internal_energy = planes_[Dim + 1].at(offset)};
    for (int axis = 0; axis < Dim; ++axis) {
      made.velocity[axis] = planes_[axis].at(offset);
      made.velocity_gradient[axis] = planes_[axis].slope.cwiseQuotient(grid_->spacing());
    }
    return made;
  }

 private:
  const Grid<Dim>* grid_;
  Point<Dim> centre_;
  std::array<Plane<Dim>, Dim + 2> planes_{};  ///< Of the velocity, the pressure and the internal energy.
};

/// Returns what gives the `LinearFlow` of this rank's marked cells, from the points of all ranks.
template <int Dim, Precision Real>
auto linear_flows(const Flow<Dim, Real>& flow, const Census<Dim, Real>& census,
                  const typename Census<Dim, Real>::Marks& marks, Column<double> energy) {
  const auto add = [&, energy](FlowMoments<Dim>& sum, const Node<Dim, 1>& cell, const auto& point,
                               const Point<Dim>& offset) {
    if (point.material() != census.material(cell)) return;
    const double weight = Point<Dim>::from([&](int axis) { return bell(offset[axis]); }).prod();
    const auto values = join(point[flow.velocity], point[flow.pressure], point[energy]);
    for (int i = 0; i < Dim + 2; ++i) sum.add(i, moments_of<double, Dim>(weight, offset, values[i]));
  };
  return [&, sums = SumsNearCells<FlowMoments<Dim>, Dim, Real, decltype(add)>{flow, marks, 1.5, add}](
             const Node<Dim, 1>& cell) { return LinearFlow<Dim>{flow.grid(), cell.index(), sums(cell)}; };
}

}  // namespace seiche::inline SEICHE_ABI::detail
