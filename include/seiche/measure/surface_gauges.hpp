// Gauges of the loads on the scene's walls and bodies. They read those of the last step, and zero before the first.
#pragma once

#include <seiche/measure/gauge.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// As the loads number it.
template <int Dim>
int owner_named(const Scene<Dim>& scene, std::string_view name) {
  std::vector<std::string> names;
  for (const Wall<Dim>& wall : scene.walls()) {
    if (wall.name == name) return static_cast<int>(&wall - scene.walls().data());
  }
  for (std::size_t k = 0; k < scene.bodies().size(); ++k) {
    if (scene.bodies()[k].name == name) return static_cast<int>(scene.walls().size() + k);
  }
  for (const Wall<Dim>& wall : scene.walls()) names.push_back(wall.name);
  for (const ParticleBody<Dim>& body : scene.bodies()) names.push_back(body.name);
  if (names.empty())
    fail("the scene has no wall or body '", name, "', nor any other; add it with add_wall or add_body");
  fail("the scene has no wall or body '", name, "'; use one of: ", names);
}

/// A body's points are not followed.
template <int Dim>
Pose<Dim> pose_of_owner(const Scene<Dim>& scene, int owner, double time) {
  if (owner >= std::ssize(scene.walls())) return {};
  const Motion<Dim>& motion = scene.walls()[owner].motion;
  return motion.at(std::clamp(time, 0.0, motion.end()));
}

/// Where a wall was when it took the loads.
template <int Dim>
Pose<Dim> loaded_pose(const Simulation<Dim>& simulation, int owner) {
  return pose_of_owner(simulation.scene(), owner, simulation.time() - simulation.last_step());
}

/// The gauge's position in cells.
template <int Dim>
Point<Dim> admit_gauge(const Store<Dim>& store, const std::string& name, const Point<Dim>& position) {
  try {
    return store.admit(position);
  } catch (const Error& cause) {
    fail("gauge '", name, "': ", cause.what());
  }
}

/// The number of the wall that a sensor is drawn on, to half a cell, and the normal there. Without a name it is the
/// nearest, or -1 if there is none.
template <int Dim>
std::pair<int, Point<Dim>> wall_under(const Scene<Dim>& scene, const std::string& gauge, const Point<Dim>& position,
                                      const std::string& on) {
  const int named = on.empty() ? -1 : owner_named(scene, on);
  if (named >= std::ssize(scene.walls()))
    fail("gauge '", gauge, "' is on the body '", on, "'; use ContactPressure there");
  const double cell = scene.domain.cell;
  std::pair<int, Point<Dim>> found{-1, {}};
  double least = cell / 2;
  for (int k = 0; k < std::ssize(scene.walls()); ++k) {
    const Wall<Dim>& wall = scene.walls()[k];
    if (named >= 0 && named != k) continue;
    std::optional<Region<Dim>> own;  // Copying a region would allocate in every step.
    const Region<Dim>& region =
        trust_of(wall.region) == Trust::exact ? wall.region : own.emplace(measured(wall.region, cell));
    const double gap = std::abs(region.distance(position));
    if (named == k && !(gap < least))
      fail("gauge '", gauge, "' is at ", position, ", ", gap, " m from wall '", on, "'; move it to within half a cell");
    if (!(gap < least)) continue;
    least = gap;
    found = {k, normal_of([&](const Point<Dim>& point) { return region.distance(point); }, position, cell / 100)};
  }
  return found;
}

/// The mean pressure on a round sensor, as drawn on a wall: over its wet part, as long as half is wet.
template <int Dim>
double pressure_on_wall(const Simulation<Dim>& simulation, int owner, const Point<Dim>& position, Point<Dim> normal,
                        double diameter) {
  const double cell = store_of(simulation).grid.cell_size();
  const Pose<Dim> pose = loaded_pose(simulation, owner);
  const Point<Dim> centre = pose.to_world(position);
  normal = pose.turned(normal);
  const double radius = std::max(diameter, cell) / 2;
  double force = 0;
  double area = 0;
  for (const SurfaceLoad<Dim>& load : walls_of(simulation).loads()) {
    const Point<Dim> offset = load.place - centre;
    const double reach = radius + cell / 2;
    if (load.owner != owner || offset.dot(offset) >= reach * reach || load.normal.dot(normal) < 0.5) continue;
    const double cover = std::min((reach - offset.norm()) / cell, 1.0);
    force -= cover * load.force.dot(load.normal);
    area += cover * load.area;
  }
  const double whole = Dim == 3 ? std::numbers::pi * (radius * radius + cell * cell / 12) : Dim == 2 ? 2 * radius : 1;
  return force / std::max(area, whole / 2);
}

}  // namespace detail

/// All that the water and the bodies exert on the wall or body of this name, along the domain's axes, in N (2D: N/m).
template <int Dim>
Point<Dim> force_on(const Simulation<Dim>& simulation, std::string_view name) {
  const int owner = detail::owner_named(simulation.scene(), name);
  Point<Dim> total;
  for (const detail::SurfaceLoad<Dim>& load : walls_of(simulation).loads()) {
    if (load.owner == owner) total = total + load.force;
  }
  return total;
}

/// Its moment about a point, in N m (2D: N m/m, and only the last component, which is counter-clockwise). For a wall
/// that moves, the point is as drawn, and moves with it.
template <int Dim>
Point<3> moment_on(const Simulation<Dim>& simulation, std::string_view name, const Point<Dim>& about) {
  detail::require_finite("the point that a moment is taken about", about);
  const int owner = detail::owner_named(simulation.scene(), name);
  const Point<Dim> centre = detail::loaded_pose(simulation, owner).to_world(about);
  Point<3> total;
  for (const detail::SurfaceLoad<Dim>& load : walls_of(simulation).loads()) {
    const Point<Dim> arm = load.place - centre;
    for (int i = 0; load.owner == owner && i < Dim; ++i) {
      if (const int j = (i + 1) % 3; j < Dim) total[(i + 2) % 3] += arm[i] * load.force[j] - arm[j] * load.force[i];
    }
  }
  return total;
}

/// One component of `force_on`.
template <int Dim>
struct Force {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "N" : Dim == 2 ? "N/m" : "Pa";

  std::string name{};
  std::string on{};  ///< A wall or a body.
  Point<Dim> direction{};

  double operator()(const Simulation<Dim>& simulation) const {
    detail::require_positive("the length of a force gauge's direction", direction.norm());
    return force_on(simulation, on).dot(direction) / direction.norm();
  }
};

/// One component of `moment_on`.
template <int Dim>
struct Moment {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "N m" : "N m/m";

  std::string name{};
  std::string on{};
  Point<Dim> about{};
  Point<3> axis{0, 0, 1};

  double operator()(const Simulation<Dim>& simulation) const {
    detail::require_positive("the length of a moment gauge's axis", axis.norm());
    return moment_on(simulation, on, about).dot(axis) / axis.norm();
  }
};

}  // namespace seiche::inline SEICHE_ABI
