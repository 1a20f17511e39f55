// Water on a floor that is too shallow to have a wet cell.
#pragma once

#include <seiche/kernel/sweep.hpp>
#include <seiche/shape/linear.hpp>
#include <seiche/step/participants.hpp>
#include <seiche/step/state.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// The floor on which a particle at `place` lies, if any is within half a cell. `down` is the way of gravity.
template <int Dim, Precision Real>
std::optional<WallPlane<Dim>> floor_under(const StepState<Dim, Real>& state, const Point<Dim>& place,
                                          const Point<Dim>& down, bool near) {
  const Grid<Dim>& grid = state.flow.grid();
  const auto bears = [&](const WallPlane<Dim>& plane) {
    return plane.distance < grid.cell_size() / 2 && plane.normal.dot(down) < -0.7;
  };
  std::optional<WallPlane<Dim>> found;
  for_each_face<Dim>([&](int axis, End end) {
    const double gap = end == End::low ? place[axis] : grid.domain().size[axis] - place[axis];
    const WallPlane<Dim> plane{gap, -1, Point<Dim>::Unit(axis) * -sign_of(end)};
    if (grid.domain().side(axis, end).is_wall() && bears(plane)) found = plane;
  });
  if (found || !near) return found;
  const WallPlane<Dim> plane = state.participants.nearest(grid, grid.domain().origin + place);
  return bears(plane) ? std::optional{plane} : std::nullopt;
}

/// Particles in free flight that lie on a floor follow the shallow-water equations instead. Their film is as many cells
/// deep as its cell is `filled`, which is channel 2 of `cells`, and they settle at half of that.
template <int Dim, Precision Real>
[[gnu::noinline]] void spread_films(const ParticleBatch<Dim, Real>& p, StepState<Dim, Real>& state,
                                    const Field<Dim, Real, 3, lattice::Cell>& cells, const Batch<Real>& filled,
                                    bool near, Vector<Batch<Real>, Dim>& velocity, Vector<Batch<Real>, Dim>& flight) {
  const double cell = state.flow.grid().cell_size();
  const auto places = p.position_in_domain();
  const auto weights = state.acceleration()(p);
  const auto slopes = p.stencil(shape::Linear{}, lattice::Cell{}).gather_gradient(cells).slope;
  for (int lane = 0; lane < p.count(); ++lane) {
    const auto at = [&](const auto& lanes) { return Point<Dim>::from([&](int axis) { return lanes[axis][lane]; }); };
    const Point<Dim> weight = at(weights);
    const auto floor = filled[lane] > 0 && weight.norm() > 0
                           ? floor_under(state, at(places), weight / weight.norm(), near)
                           : std::nullopt;
    if (!floor) continue;
    const Point<Dim>& normal = floor->normal;
    const double gravity = -weight.dot(normal);
    const auto slope = Point<Dim>::from([&](int axis) { return slopes(2, axis)[lane] * cell; });
    Point<Dim> gain = (slope - normal * normal.dot(slope)) * (-gravity * state.step.kick());
    Point<Dim> way = gain * state.step.dt;
    const double sinking = -normal.dot(at(flight));
    if (const double lack = filled[lane] * cell / 2 - floor->distance; lack + sinking > 0) {
      way += normal * (sinking + std::min(lack, std::sqrt(gravity * cell) / 4 * state.step.dt));
      gain -= normal * std::min(normal.dot(at(velocity)), 0.0);
    }
    for (int axis = 0; axis < Dim; ++axis) {
      velocity[axis][lane] += static_cast<Real>(gain[axis]);
      flight[axis][lane] += static_cast<Real>(way[axis]);
    }
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
