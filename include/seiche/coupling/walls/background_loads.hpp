// What walls and bodies bear of the pressure that an explicit step's particles leave out of their stress.
#pragma once

#include <seiche/coupling/walls/wall_cuts.hpp>
#include <seiche/step/air_hooks.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Sensors read the wet part of a surface from the particles beside it, so the loads on that part have no normal.
template <int Dim, Precision Real>
struct BackgroundLoads {
  using Cell = Node<Dim, 1>;

  const Walls<Dim>& walls;
  const WallCuts<Dim, Real>& own_cuts;
  const CutCells<Dim, Real>& cuts;
  const Background<Dim, Real>& background;
  std::vector<SurfaceLoad<Dim>>& found;

  [[gnu::noinline]] void add() const {
    const BlockGrid<Dim>& grid = background.pressure.grid();
    for (const TracingPoint<Dim>& point : walls.bodies.tracing.points) {
      const std::optional<Cell> cell = find_node(grid, point.cell);
      if (cell && grid.owns(cell->value / block_size<Dim>) && !walls.buries(grid, point))
        add(walls.bodies.first_owner() + point.body, *cell, point.place, point.area, point.on);
    }
    for (std::size_t block = 0; block < grid.blocks().count() && !walls.empty(); ++block) {
      for (int local = 0; local < block_size<Dim> && walls.is_near(block) && grid.owns(block); ++local) {
        const Cell cell{grid, block, local};
        const Point<Dim> area = own_cuts.surface(cell).cwiseQuotient(grid.spacing()) * grid.cell_volume();
        if (area.norm() == 0 || !holds_cell(grid, cell.index())) continue;
        if (all_around(cell, [&](const Address& other) {
              return background.pressure[other][0] == 0 && remainder_at(other)[0] == 0;
            }))
          continue;
        const Point<Dim> centre = cell.position(lattice::Cell{});
        walls.divide(centre, area, [&](const WallGroup<Dim>&, const WallPlane<Dim>& plane, const Point<Dim>& part) {
          const Point<Dim> place = centre - plane.normal * plane.distance;
          if (!walls.is_under_body(place, plane.normal)) add(plane.wall, cell, place, part, {});
        });
      }
    }
  }

 private:
  [[nodiscard]] Vector<Real, 2> remainder_at(const Address& cell) const {
    return background.remainder ? Vector<Real, 2>{(*background.remainder)[cell]} : Vector<Real, 2>::Zero();
  }

  /// The pressure and the remainder, as the particles interpolate them.
  [[nodiscard]] Point<2> both_at(const Cell& cell, const Point<Dim>& place) const {
    const Point<Dim> offset = background.pressure.grid().to_cells(place) - Point<Dim>(cell.index() * 2 + 1) / 2;
    Point<2> sum;
    for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& other) {
      const auto weights =
          Point<Dim>::from([&](int axis) { return bell(std::clamp(offset[axis], -0.5, 0.5) - other[axis]); });
      const Address around = cell.neighbour(other);
      sum += Point<2>{background.pressure[around][0], remainder_at(around)[0]} * weights.prod();
    });
    return sum;
  }

  /// The mean over a piece of the surface, if the remainder is `middle` at its centre. It is negative above the water,
  /// where it does not act; nor does it on the dry side of a thin body.
  [[nodiscard]] double wet_mean(const Cell& cell, const Point<Dim>& area, double middle) const {
    const Point<Dim> normal = area / area.norm();
    const auto out = Index<Dim>::from([&](int axis) { return std::round(normal[axis]); });
    if (middle == 0 || remainder_at(cell.neighbour(out))[1] == 0) return 0;
    auto rise = Point<Dim>::from([&](int axis) {
      return (remainder_at(cell.neighbour(axis, 1))[0] - remainder_at(cell.neighbour(axis, -1))[0]) /
             (2 * background.pressure.grid().spacing()[axis]);
    });
    rise -= normal * normal.dot(rise);
    const double half = Dim == 1 ? 0 : rise.norm() * (Dim == 2 ? area.norm() : std::sqrt(area.norm())) / 2;
    return std::abs(middle) < half ? std::pow(middle + half, 2) / (4 * half) : std::max(middle, 0.0);
  }

  void add(int owner, const Cell& cell, const Point<Dim>& place, const Point<Dim>& area,
           const SurfacePoint<Dim>& on) const {
    const auto& [pressure, remainder, filled, is_new, is_unchanged] = background;
    const Point<2> both = both_at(cell, place);
    const double there = both[0];
    const bool is_sheet = owner >= walls.bodies.first_owner() && walls.bodies.of(owner).surface().is_sheet(on.facet);
    const bool in_air = filled != nullptr && pressure[cell][0] != 0;
    const double dry = in_air ? std::clamp(1.0 - (*filled)[cell][0], 0.0, 1.0) : 0;
    if (const double wet = there * (1 - dry) + (is_sheet ? 0 : wet_mean(cell, area, both[1])); wet != 0)
      found.push_back({owner, place, {}, area * -wet, 0, false, on});
    if (dry == 0) return;
    const double of_air = cuts.is_beside_thin(cell) ? pressure[cell][0] : there;
    found.push_back({owner, place, area / area.norm(), area * (-of_air * dry), dry * area.norm(), false, on});
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
