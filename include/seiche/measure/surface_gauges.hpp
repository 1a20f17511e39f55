// Gauges of the loads on the scene's walls and bodies. They read those of the last step, and zero before the first.
#pragma once

#include <seiche/measure/gauge.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Which part of the load on a wall or a body: that of the water, or that of the walls and bodies which it touches.
enum class Cause : std::uint8_t { all, water, contact };

namespace detail {

template <int Dim>
bool is_from(const SurfaceLoad<Dim>& load, Cause cause) {
  return cause == Cause::all || load.of_solid == (cause == Cause::contact);
}

template <int Dim>
double component(const Point<Dim>& vector, const Point<Dim>& direction) {
  require_positive("the length of a gauge's direction", direction.norm());
  return vector.dot(direction) / direction.norm();
}

/// The number of the first rigid or elastic body, among the owners of loads.
template <int Dim>
int first_body(const Scene<Dim>& scene) {
  return static_cast<int>(scene.walls().size() + scene.particle_bodies().size());
}

/// As the loads number it.
template <int Dim>
int owner_named(const Scene<Dim>& scene, std::string_view name) {
  std::vector<std::string> names;
  for (const Wall<Dim>& wall : scene.walls()) {
    if (wall.name == name) return static_cast<int>(&wall - scene.walls().data());
  }
  for (std::size_t k = 0; k < scene.particle_bodies().size(); ++k) {
    if (scene.particle_bodies()[k].name == name) return static_cast<int>(scene.walls().size() + k);
  }
  for (std::size_t k = 0; k < scene.bodies().size(); ++k) {
    if (scene.bodies()[k]->name == name)
      return static_cast<int>(scene.walls().size() + scene.particle_bodies().size() + k);
  }
  for (const Wall<Dim>& wall : scene.walls()) names.push_back(wall.name);
  for (const ParticleBody<Dim>& body : scene.particle_bodies()) names.push_back(body.name);
  for (const AnyBody<Dim>& body : scene.bodies()) names.push_back(body->name);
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
    fail("gauge '", gauge, "' is on the body '", on,
         "'; use BodyPressure there, or ContactPressure on one of particles");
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

/// The water's mean pressure on a round sensor: over its wet part, as long as half is wet.
template <int Dim>
double pressure_about(const Simulation<Dim>& simulation, int owner, const Point<Dim>& centre, const Point<Dim>& normal,
                      double diameter) {
  const double cell = simulation.grid().cell_size();
  const double radius = std::max(diameter, cell) / 2;
  double force = 0;
  double area = 0;
  for (const SurfaceLoad<Dim>& load : simulation.loads().on_surfaces) {
    Point<Dim> offset = load.place - centre;
    offset -=
        normal * std::clamp(offset.dot(normal), 0.0, least_wall_thickness * cell / 2);  // A thin wall is thickened.
    const double reach = radius + cell / 2;
    if (load.owner != owner || offset.dot(offset) >= reach * reach || load.normal.dot(normal) < 0.5) continue;
    if (load.of_solid && load.area == 0) continue;
    const double cover = std::min((reach - offset.norm()) / cell, 1.0);
    force -= cover * load.force.dot(load.normal);
    area += cover * load.area;
  }
  const double whole = Dim == 3 ? std::numbers::pi * (radius * radius + cell * cell / 12) : Dim == 2 ? 2 * radius : 1;
  const Point<2> sums = simulation.communicator().reduce(Point<2>{force, area});
  return sums[0] / std::max(sums[1], whole / 2);
}

/// The same for a sensor that is drawn on a wall.
template <int Dim>
double pressure_on_wall(const Simulation<Dim>& simulation, int owner, const Point<Dim>& position,
                        const Point<Dim>& normal, double diameter) {
  const Pose<Dim> pose = loaded_pose(simulation, owner);
  return pressure_about(simulation, owner, pose.to_world(position), pose.turned(normal), diameter);
}

}  // namespace detail

/// All that the water and the bodies exert on the wall or body of this name, along the domain's axes, in N (2D: N/m).
template <int Dim>
Point<Dim> force_on(const Simulation<Dim>& simulation, std::string_view name, Cause cause = Cause::all) {
  const int owner = detail::owner_named(simulation.scene(), name);
  Point<Dim> total;
  for (const SurfaceLoad<Dim>& load : simulation.loads().on_surfaces) {
    if (load.owner == owner && detail::is_from(load, cause)) total = total + load.force;
  }
  return simulation.communicator().reduce(total);
}

/// Its moment about a point, in N m (2D: N m/m, and only the last component, which is counter-clockwise). For a wall
/// that moves or a rigid body, the point is as drawn, and moves with it.
template <int Dim>
Point<3> moment_on(const Simulation<Dim>& simulation, std::string_view name, const Point<Dim>& about,
                   Cause cause = Cause::all) {
  detail::require_finite("the point that a moment is taken about", about);
  const int owner = detail::owner_named(simulation.scene(), name);
  Point<Dim> centre = detail::loaded_pose(simulation, owner).to_world(about);
  if (owner >= detail::first_body(simulation.scene())) {
    if (const auto pose = simulation.body(name).rigid_pose())
      centre = pose->to_world(about) - pose->velocity_at(pose->to_world(about)) * simulation.last_step();
  }
  Point<3> total;
  for (const SurfaceLoad<Dim>& load : simulation.loads().on_surfaces) {
    const Point<Dim> arm = load.place - centre;
    for (int i = 0; load.owner == owner && detail::is_from(load, cause) && i < Dim; ++i) {
      if (const int j = (i + 1) % 3; j < Dim) total[(i + 2) % 3] += arm[i] * load.force[j] - arm[j] * load.force[i];
    }
  }
  return simulation.communicator().reduce(total);
}

/// One component of `force_on`.
template <int Dim>
struct Force {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "N" : Dim == 2 ? "N/m" : "Pa";

  std::string name{};
  std::string on{};  ///< A wall or a body.
  Point<Dim> direction{};
  Cause cause = Cause::all;

  double operator()(const Simulation<Dim>& simulation) const {
    return detail::component(force_on(simulation, on, cause), direction);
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
  Cause cause = Cause::all;

  double operator()(const Simulation<Dim>& simulation) const {
    return detail::component(moment_on(simulation, on, about, cause), axis);
  }
};

}  // namespace seiche::inline SEICHE_ABI
