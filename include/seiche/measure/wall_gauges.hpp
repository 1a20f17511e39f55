// Gauges of what the water does to the domain's walls. They read the reaction of the last step, which is
// zero before the first.
#pragma once

#include <seiche/measure/surface_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The end of `axis` whose wall holds `node`, if any.
template <int Dim>
std::optional<End> holding_wall(const Grid<Dim>& grid, const NodalLoad<Dim>& load, int axis) {
  const bool low = grid.domain().low[axis].is_wall() && load.node[axis] <= 1;
  const bool high = grid.domain().high[axis].is_wall() && load.node[axis] >= grid.cells()[axis] - 1;
  if (low && high) {
    const int past_middle = 2 * load.node[axis] - grid.cells()[axis];
    return past_middle > 0 || (past_middle == 0 && load.force[axis] > 0) ? End::high : End::low;
  }
  if (low || high) return low ? End::low : End::high;
  return std::nullopt;
}

}  // namespace detail

/// The force of the water on one side of the domain, in N (2D: N/m, 1D: Pa).
template <int Dim>
Point<Dim> side_force(const Simulation<Dim>& simulation, int axis, End end) {
  const Grid<Dim>& grid = simulation.grid();
  detail::require_within("the axis of a wall", axis, 0, Dim - 1);
  if (!grid.domain().side(axis, end).is_wall()) {
    detail::fail(detail::side_name(axis, end), " is open or periodic, and takes no force; choose a wall");
  }
  Point<Dim> total;
  for (const NodalLoad<Dim>& load : simulation.loads().on_sides) {
    if (detail::holding_wall(grid, load, axis) != end) continue;
    // In a corner, each wall takes the component normal to it, and the no-slip walls share the rest.
    int rough = 0;
    for (int other = 0; other < Dim; ++other) {
      const std::optional<End> wall = detail::holding_wall(grid, load, other);
      if (wall && grid.domain().side(other, *wall).boundary == Boundary::no_slip) ++rough;
    }
    total[axis] += load.force[axis];
    for (int other = 0; other < Dim && grid.domain().side(axis, end).boundary == Boundary::no_slip; ++other) {
      if (!detail::holding_wall(grid, load, other)) total[other] += load.force[other] / rough;
    }
  }
  return simulation.communicator().reduce(total);
}

/// One component of the force on a side; by default the normal one, positive when the water presses.
template <int Dim>
struct SideForce {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "N" : Dim == 2 ? "N/m" : "Pa";

  std::string name{};
  int axis = 0;
  End end = End::low;
  std::optional<Point<Dim>> direction{};

  double operator()(const Simulation<Dim>& simulation) const {
    const Point<Dim> force = side_force(simulation, axis, end);
    if (!direction) return end == End::low ? 0 - force[axis] : force[axis];
    detail::require_positive("the length of a force gauge's direction", direction->norm());
    return force.dot(*direction) / direction->norm();
  }
};

/// The wall's reaction over the area of a round sensor, which is at least a cell wide.
template <int Dim>
struct WallPressure {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "Pa";

  std::string name{};
  Point<Dim> position{};  ///< On a wall of the scene, as drawn, or on a side; in a corner, that of the lower axis.
  double diameter = 0;
  std::string on{};  ///< Names the wall; without it, the nearest within half a cell counts, and then the sides.

  double operator()(const Simulation<Dim>& simulation) const {
    if (!std::isfinite(diameter) || diameter < 0)
      detail::require_not_negative("the diameter of gauge '" + name + "'", diameter);
    if (const auto [wall, normal] = detail::wall_under(simulation.scene(), name, position, on); wall >= 0) {
      detail::admit_gauge(store_of(simulation), name, detail::loaded_pose(simulation, wall).to_world(position));
      return detail::pressure_on_wall(simulation, wall, position, normal, diameter);
    }
    const Grid<Dim>& grid = simulation.grid();
    const auto [axis, end] = find_wall(grid);
    const Point<Dim> centre = grid.to_cells(position);
    const double radius = std::max(diameter / grid.cell_size(), 1.0) / 2;
    const auto cover = [&, normal = axis](const Index<Dim>& node) {
      Point<Dim> offset;
      for (int along = 0; along < Dim; ++along) {
        if (along != normal) offset[along] = distance(grid, along, node[along], centre[along]);
      }
      return std::clamp(radius + 0.5 - offset.cwiseProduct(grid.spacing()).norm() / grid.cell_size(), 0.0, 1.0);
    };

    double force = 0;
    for (const NodalLoad<Dim>& load : simulation.loads().on_sides) {
      if (detail::holding_wall(grid, load, axis) == end) force += cover(load.node) * load.force[axis];
    }
    force = simulation.communicator().reduce(force);
    return (end == End::low ? 0 - force : force) / covered_area(grid, axis, centre, radius, cover);
  }

 private:
  [[nodiscard]] std::pair<int, End> find_wall(const Grid<Dim>& grid) const {
    const Point<Dim> centre = grid.to_cells(position);
    const bool inside = Box<Dim>{{}, Point<Dim>(grid.cells())}.distance(centre) < 0.01;
    for (int axis = 0; inside && axis < Dim; ++axis) {
      if (grid.domain().low[axis].is_wall() && centre[axis] < 0.01) return {axis, End::low};
      if (grid.domain().high[axis].is_wall() && centre[axis] > grid.cells()[axis] - 0.01) return {axis, End::high};
    }
    detail::fail("gauge '", name, "' is at ", position, ", which is on no wall, nor on a side of the domain from ",
                 grid.domain().origin, " to ", grid.domain().box().high, "; move it onto a wall, or use PointPressure");
  }

  /// Along the wall, in cells. A ghost counts as its mirror image.
  static double distance(const Grid<Dim>& grid, int axis, int node, double centre) {
    const int cells = grid.cells()[axis];
    if (grid.domain().is_periodic(axis)) return std::remainder(node - centre, cells);
    return std::min(std::abs(node), 2 * cells - node) - centre;
  }

  template <class Cover>
  static double covered_area(const Grid<Dim>& grid, int axis, const Point<Dim>& centre, double radius,
                             const Cover& cover) {
    Index<Dim> first = 0;
    Index<Dim> last = 0;
    for (int along = 0; along < Dim; ++along) {
      if (along == axis) continue;
      const double cells = grid.cells()[along];
      const bool periodic = grid.domain().is_periodic(along);
      first[along] = periodic ? 0 : static_cast<int>(std::max(centre[along] - radius - 1, 0.0));
      last[along] = static_cast<int>(periodic ? cells : std::min(centre[along] + radius + 1, cells));
    }
    double area = 0;
    detail::for_each_index<Dim>(first, last, [&](const Index<Dim>& node) {
      double share = cover(node);
      for (int along = 0; along < Dim; ++along) {
        if (along != axis) share *= grid.spacing()[along] * (node[along] % grid.cells()[along] == 0 ? 0.5 : 1);
      }
      area += share;
    });
    return area;
  }
};

}  // namespace seiche::inline SEICHE_ABI
