// The impact pressure from the contact forces at the nodes (Li 2014, Algorithm 1).
#pragma once

#include <seiche/measure/body_gauges.hpp>
#include <seiche/measure/wall_gauges.hpp>
#include <seiche/scene/hydrostatic.hpp>
#include <seiche/scene/lattice.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// On a body, it follows the particle that starts nearest to `position`, and interpolates the nodes' normal forces,
/// over the area of a cell's face, linearly along the surface. On a wall, it is the smallest `WallPressure`.
template <int Dim>
struct ContactPressure {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "Pa";

  std::string name{};
  Point<Dim> position{};  ///< On the surface, as drawn.
  std::string on{};       ///< A body or a wall; empty for the nearest wall or side.

  double operator()(const Simulation<Dim>& simulation) const {
    const Scene<Dim>& scene = simulation.scene();
    const int owner = on.empty() ? -1 : detail::owner_named(scene, on);
    if (owner < std::ssize(scene.walls())) return WallPressure<Dim>{name, position, 0, on}(simulation);
    if (owner >= detail::first_body(scene)) return BodyPressure<Dim>{name, on, position}(simulation);
    const std::optional<Point<Dim>> centre = follow(simulation, owner - static_cast<int>(scene.walls().size()) + 1);
    const Grid<Dim>& grid = simulation.grid();
    double pressure = 0;
    for (const SurfaceLoad<Dim>& load : simulation.loads().on_surfaces) {
      if (!centre || load.owner != owner) continue;
      const double height = load.normal.dot(load.place - *centre);
      if (std::abs(height) > 1.5 * grid.cell_size()) continue;
      const Point<Dim> along = (load.place - *centre - load.normal * height).cwiseQuotient(grid.spacing());
      double weight = load.normal.cwiseProduct(grid.spacing()).norm() / grid.cell_volume();
      for (int axis = 0; axis < Dim; ++axis) weight *= std::max(1 - std::abs(along[axis]), 0.0);
      pressure -= weight * load.force.dot(load.normal);
    }
    return simulation.communicator().reduce(pressure);
  }

 private:
  /// Where the particle is now, unless it has left the domain.
  [[nodiscard]] std::optional<Point<Dim>> follow(const Simulation<Dim>& simulation, int field) const {
    const Scene<Dim>& scene = simulation.scene();
    const detail::SiteLattice<Dim> lattice{scene};
    const auto [first, last] = lattice.within({position - scene.domain.spacing(), position + scene.domain.spacing()});
    double least = 2 * scene.domain.cell;
    std::uint64_t id = 0;
    int material = -1;
    detail::for_each_index<Dim>(first, last, [&](const Index<Dim>& site) {
      const double gap = (lattice.position(site) - position).norm();
      const int fill = gap < least ? detail::fill_at(scene, lattice.position(site)) : detail::no_fill;
      if (fill == detail::no_fill || scene.field_of(scene.fills()[fill].material) != field) return;
      least = gap;
      id = lattice.id(site);
      material = scene.fills()[fill].material;
    });
    if (material < 0)
      detail::fail("gauge '", name, "' is at ", position, ", over a cell from body '", on,
                   "'; move it onto its surface");
    const detail::Store<Dim>& store = store_of(simulation);
    const detail::ParticleSet<Dim>& set = store.sets[material];
    Point<Dim> place;
    bool found = false;
    for (std::size_t bin = 0; !found && bin < set.bins.size(); ++bin) {
      for (std::size_t slot = set.bins[bin].first; slot < set.bins[bin].first + set.bins[bin].count; ++slot) {
        if (set.ids[slot] != id) continue;
        place = store.position({static_cast<std::size_t>(material), bin, slot});
        found = true;
      }
    }
    return store.ranks().any(found) ? std::optional{store.ranks().reduce(place)} : std::nullopt;
  }
};

}  // namespace seiche::inline SEICHE_ABI
