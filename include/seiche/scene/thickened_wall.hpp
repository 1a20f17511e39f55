// A wall as the water meets it: nowhere so thin that its two sides would share the nodes in it.
#pragma once

#include <seiche/geometry/region/measured.hpp>
#include <seiche/geometry/surface/box_tree.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// In cells.
inline constexpr double least_wall_thickness = 1.5;

/// Its region as drawn, with the thin parts thickened about their middles. A part that lies against another wall or a
/// side of the domain stays as it is, and so does a region that has only a sign.
template <int Dim>
Region<Dim> thickened(const Wall<Dim>& wall, const Scene<Dim>& scene) {
  const Region<Dim>& region = wall.region;
  if (trust_of(region) == Trust::sign) return region;
  const double cell = scene.domain.cell;
  const Box<Dim> tank = wall.motion ? Box<Dim>::everywhere() : scene.domain.box();
  std::vector<Region<Dim>> others;
  for (const Wall<Dim>& other : scene.walls()) {
    if (other.name != wall.name && !wall.motion && !other.motion && touch(other.region.bounds(), region.bounds(), cell))
      others.push_back(other.region);
  }
  const auto distance = [=, least = least_wall_thickness * cell](const Point<Dim>& point) {
    const auto normal_at = [&](const Point<Dim>& place) {
      const auto off_ridges = Point<Dim>::from([&](int axis) { return cell * 1e-3 / (axis + 1.3); });
      return normal_of([&](const Point<Dim>& at) { return region.distance(at); }, Point<Dim>{place + off_ridges},
                       1e-4 * cell);
    };
    const double own = region.distance(point);
    if (own > 4 * cell || own < -least / 2) return own;
    const Point<Dim> normal = normal_at(point);
    const Point<Dim> deep = point - normal * (own + least);
    const double lack = region.distance(deep);
    // A face that two parts of the region share has nothing behind it.
    if (lack < 0.01 * cell || !region.contains(point - normal * (own + (least - lack) / 2)) ||
        lack > least - 2e-3 * cell)
      return own;
    const Point<Dim> out = normal_at(deep);
    const Point<Dim> far_face = (deep - out * lack).cwiseMax(tank.low).cwiseMin(tank.high);
    const auto backs = [&](const Region<Dim>& other) {
      return other.contains(deep) && other.contains(far_face + out * (0.1 * cell));
    };
    return tank.distance(far_face + out * cell) > 0.99 * cell || std::ranges::any_of(others, backs) ? own
                                                                                                    : own - lack / 2;
  };
  const Point<Dim> margin = Point<Dim>::Constant(cell);
  return {distance, {region.bounds().low - margin, region.bounds().high + margin}, trust_of(region)};
}

/// Those of all walls. One in which the grid finds no thin part keeps its own region, which is several times as quick.
template <int Dim>
std::vector<Region<Dim>> thicken_walls(const Scene<Dim>& scene) {
  const Domain<Dim>& domain = scene.domain;
  std::vector<Region<Dim>> regions;
  for (const Wall<Dim>& wall : scene.walls()) {
    const Region<Dim> thick = thickened(wall, scene);
    const auto is_same = [&](const Index<Dim>& cell) {
      const Point<Dim> centre = domain.origin + Point<Dim>(cell * 2 + 1).cwiseProduct(domain.spacing()) / 2;
      return thick.distance(centre) == wall.region.distance(centre);
    };
    const Index<Dim> beyond =
        wall.motion && wall.region.bounds().high.allFinite() ? domain.cells() : Index<Dim>(0);  // It may move in.
    const bool same = trust_of(wall.region) == Trust::sign ||
                      for_each_surface_cell<Dim>(wall.region, domain.origin, domain.spacing(), 0 - beyond,
                                                 domain.cells() + beyond - 1, is_same);
    regions.push_back(same ? wall.region : thick);
  }
  return regions;
}

}  // namespace seiche::inline SEICHE_ABI::detail
