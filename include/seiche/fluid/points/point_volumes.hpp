// The volume that a transport point stands for: its share of its cell. Eq. 26 of Song 2020 collapses for two that are
// close, and is unbounded for one alone.
#pragma once

#include <seiche/fluid/renewal.hpp>
#include <seiche/step/participants.hpp>

#include <algorithm>

namespace seiche::inline SEICHE_ABI::detail {

/// The share of the cell about `centre` that no participant takes, with the nearest as a plane.
template <int Dim, Precision Real>
double open_share(const Grid<Dim>& grid, const Participants<Dim, Real>& others, const Point<Dim>& centre) {
  if (!others.demands().surface) return 1;
  const WallPlane<Dim> plane = others.nearest(grid, centre);
  const double across = std::max(plane.normal.cwiseProduct(grid.spacing()).norm(), grid.cell_size());
  return std::clamp(0.5 + plane.distance / across, 0.0, 1.0);
}

/// For a boundary cell. Under water, beside a solid or another liquid, its points fill what is open of it. At the air
/// they have the volume that they began with, as far as the cell holds them; an outlet gets that volume in any case.
template <int Dim, Precision Real>
[[gnu::noinline]] double boundary_point_volume(const Grid<Dim>& grid, const Scene<Dim>& scene,
                                               const Participants<Dim, Real>& others, const Census<Dim, Real>& census,
                                               const Node<Dim, 1>& cell) {
  constexpr double least_open = 0.05;
  const Point<Dim> centre = cell.position(lattice::Cell{});
  const double first = grid.cell_volume() / power(scene.per_axis, Dim);
  const double share = std::max(open_share(grid, others, centre), least_open) * grid.cell_volume() / census.count(cell);
  if (share < first && others.drain(centre)) return first;
  bool submerged = others.demands().surface || scene.materials().size() > 1;
  for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(submerged ? 1 : -2), [&](const Index<Dim>& offset) {
    submerged = submerged && (census.count(cell.neighbour(offset)) > 0 ||
                              open_share(grid, others, centre + Point<Dim>(offset).cwiseProduct(grid.spacing())) < 0.5);
  });
  return submerged ? share : std::min(share, first);
}

/// A point leaves a cell when the count there is at its highest, so with its latest share it would take an eighth too
/// little through an open side. In the last cell, its mass is the mean over its way through. This is the weight in that
/// mean of a step of `dt`, and 1 in other cells.
template <int Dim, Precision Real>
Batch<Real> weight_of_step(const Grid<Dim>& grid, const ParticleBatch<Dim, Real>& p, double dt) {
  using T = Batch<Real>;
  T weight = 1;
  for_each_face<Dim>([&](int axis, End end) {
    if (grid.domain().side(axis, end).boundary != Boundary::open) return;
    const T place = p.position_in_domain()[axis];
    const T way = grid.spacing()[axis] - (end == End::low ? place : grid.domain().size[axis] - place);
    const T step = p.velocity()[axis] * (sign_of(end) * dt);
    weight = select(step > 0 && way > step, min(weight, step / way), weight);
  });
  return weight;
}

}  // namespace seiche::inline SEICHE_ABI::detail
