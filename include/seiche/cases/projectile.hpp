// What the cases of a round body's entry share: its shape, and the half of the tank behind its plane of symmetry.
#pragma once

#include <seiche/cases/case.hpp>
#include <seiche/measure/body_gauges.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Its axis lies in the plane y = 0. Each point of its `profile` is a distance back from its `tip`, and a radius there.
inline BodySurface<3> revolved(const std::vector<Point<2>>& profile, const Point<3>& tip, const Point<3>& back) {
  constexpr int sides = 32;
  constexpr double turn = 2 * std::numbers::pi / sides;
  const double widening = std::sqrt(turn / std::sin(turn));  // Gives the polygon the circle's area.
  const Point<3> across = cross({0, 1, 0}, back);
  BodySurface<3> made{{tip + back * profile.front()[0], tip + back * profile.back()[0]}};
  const int rings = static_cast<int>(profile.size());
  const auto vertex = [&](int ring, int side) {
    return ring < 0 ? 0 : ring == rings ? 1 : 2 + ring * sides + side % sides;
  };
  for (int k = 0; k < rings * sides; ++k) {
    const int ring = k / sides;
    const Point<3> out = across * std::cos(turn * k) + Point<3>{0, std::sin(turn * k), 0};
    made.vertices.push_back(tip + back * profile[ring][0] + out * (widening * profile[ring][1]));
    made.facets.push_back({vertex(ring, k), vertex(ring - 1, k), vertex(ring, k + 1)});
    made.facets.push_back({vertex(ring, k), vertex(ring, k + 1), vertex(ring + 1, k + 1)});
  }
  return made;
}

/// A tank that is open above, with water up to `depth`, and the body "projectile". The water lies where y > 0, so the
/// body has half of its `mass`, and stays in that plane.
inline Scene<3> half_entry(const CaseSettings& common, const Point<3>& size, double depth, const BodySurface<3>& shape,
                           double mass, const Point<3>& velocity) {
  const auto whole = [&](double length) { return common.cell * std::ceil(length / common.cell - 1e-6); };
  require_positive("cell", common.cell);
  Scene<3> scene = common.tank<3>({whole(size[0]), whole(size[1]), whole(depth) + whole(size[2] - depth)});
  scene.domain.origin = {-scene.domain.size[0] / 2, 0, -whole(depth)};
  scene.domain.low[1] = {Boundary::slip};
  scene.domain.high[2] = {Boundary::open};
  scene.fill(HalfSpace<3>{{}, {0, 0, 1}}, common.liquid);
  scene.add_body(RigidBody<3>{{.name = "projectile",
                               .shape = shape,
                               .mass = mass / 2,
                               .velocity = velocity,
                               .locked = {.sway = true, .roll = true, .yaw = true},
                               .collision = {.enabled = false}}});
  return scene;
}

}  // namespace seiche::inline SEICHE_ABI::detail
