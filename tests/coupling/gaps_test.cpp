// Narrow gaps and thin bodies, with both solvers.
#include <cmath>

#include "support.hpp"

using namespace support;

namespace {

const std::array<std::string, 2> recommended{"vp-affine", "impm-affine"};

template <int Dim>
Point<Dim> place(double x, double y, double z) {
  return Point<Dim>::from([&](int axis) { return axis == 0 ? x : axis == Dim - 1 ? z : y; });
}

/// A box 0.25 m square and 0.15 m high, under 0.35 m of water, on a side or on a wall so far above that.
template <int Dim>
void check_box_on_floor(const std::string& name, double floor) {
  CAPTURE(name);
  CAPTURE(floor);
  CAPTURE(Dim);
  const auto start = [&](double density) {
    Scene<Dim> scene{{.size = place<Dim>(0.6, 0.45, 0.65), .cell = 0.05}};
    if (floor > 0) scene.add_wall({"floor", HalfSpace<Dim>{place<Dim>(0, 0, floor), Point<Dim>::Unit(Dim - 1)}});
    scene.fill(Box<Dim>{{}, place<Dim>(0.6, 0.45, 0.35 + floor)});
    scene.add_body(
        RigidBody<Dim>{{.name = "box",
                        .shape = Box<Dim>{place<Dim>(0.18, 0.1, floor), place<Dim>(0.43, 0.35, floor + 0.15)},
                        .density = density}});
    return make(name, scene);
  };
  const double buoyancy = 9800 * 0.15 * std::pow(0.25, Dim - 1);
  const auto heavy = start(2500);
  CHECK(heavy->totals().mass == near(1000 * 0.6 * 0.35 * std::pow(0.45, Dim - 2) - buoyancy / 9.8, 0.003));
  heavy->advance_to(name == "vp-affine" ? 0.3 : 1);
  CHECK(Force<Dim>{"", "box", Point<Dim>::Unit(Dim - 1), Cause::water}(*heavy) == near(buoyancy, 0.06));
  CHECK(motion_of(*heavy, "box").displacement.norm() < 1e-3);

  const auto light = start(400);
  while (light->time() < 3 && motion_of(*light, "box").displacement[Dim - 1] < 0.1) light->step();
  CHECK(light->time() < 3);
}

template <int Dim>
void check_thin_body(const std::string& name, double cells) {
  CAPTURE(name);
  CAPTURE(cells);
  CAPTURE(Dim);
  Scene<Dim> scene{{.size = place<Dim>(0.6, 0.12, 0.4), .cell = 0.04}};
  scene.fill(Box<Dim>{{}, place<Dim>(0.295, 0.12, 0.28)});
  scene.add_body(
      RigidBody<Dim>{{.name = "plate",
                      .shape = Box<Dim>{place<Dim>(0.295, -0.2, -0.1), place<Dim>(0.295 + 0.04 * cells, 0.3, 0.5)},
                      .locked = {true, true, true, true, true, true},
                      .collision = {.enabled = false}}});
  const auto water = make(name, scene);
  CHECK(water->warnings().empty());
  Recorder<Dim> gauges{{Force<Dim>{"force", "plate", Point<Dim>::Unit(0)}}};
  run(*water, {.until = 0.5}, gauges);
  CHECK(gauges["force"].mean(0.1, 0.45) == near(4900 * 0.28 * 0.28 * std::pow(0.12, Dim - 2), 0.06));
  for (const ParticleView<Dim> p : water->particles()) REQUIRE(p.position()[0] < 0.295);
}

/// The RMS speed that a jet along one side of a baffle gives the other side, over its own.
template <int Dim>
double dragged_through(const std::string& name) {
  Scene<Dim> scene{{.size = place<Dim>(0.32, 0.16, 0.32), .cell = 0.04}};
  scene.gravity = {};
  scene.domain.low[Dim - 1] = scene.domain.high[Dim - 1] = {Boundary::periodic};
  scene.fill(scene.domain.box(), Liquid{},
             {.velocity = [](const Point<Dim>& x) { return place<Dim>(0, 0, x[0] < 0.16 ? 0.5 : 0); }});
  if constexpr (Dim == 2) scene.add_body(Baffle<2>{{"sheet", polyline({{0.16, -0.1}, {0.16, 0.42}})}});
  if constexpr (Dim == 3)
    scene.add_body(
        Baffle<3>{{"sheet", sheet_of({{{0.16, -0.1, -0.1}, {0.16, 0.26, -0.1}, {0.16, 0.26, 0.42}, {0.16, -0.1, 0.42}},
                                      {{0, 1, 2}, {0, 2, 3}}})}});
  const auto water = make(name, scene);
  water->advance_to(0.3);
  double sum = 0;
  for (const ParticleView<Dim> p : water->particles())
    sum += p.position()[0] > 0.16 ? p.mass() * p.velocity().dot(p.velocity()) : 0;
  return std::sqrt(2 * sum / water->totals().mass) / 0.5;
}

}  // namespace

TEST_CASE("a box on the floor has its buoyancy, and a light one floats up") {
  for (const std::string& name : recommended) {
    check_box_on_floor<2>(name, 0);
    check_box_on_floor<2>(name, 0.067);
    check_box_on_floor<3>(name, 0);
  }
}

TEST_CASE("a body that is thinner than a cell is tight, and bears the water") {
  for (const std::string& name : recommended) {
    for (const double cells : {0.1, 0.7}) check_thin_body<2>(name, cells);
    check_thin_body<3>(name, 0.3);
  }
}

TEST_CASE("water slides along one side of a baffle, and leaves the other at rest") {
  for (const std::string& name : recommended) {
    CAPTURE(name);
    CHECK(dragged_through<2>(name) < 0.01);
    CHECK(dragged_through<3>(name) < 0.01);
  }
}

TEST_CASE("still water begins to drain through a slot one cell wide") {
  for (const double left : {0.206, 0.21}) {  // The second has a node in its middle, and no cell's centre.
    for (const std::string& name : recommended) {
      CAPTURE(name);
      CAPTURE(left);
      Scene<2> scene{{.size = {0.4, 0.6}, .cell = 0.02}};
      scene.domain.low[1] = {Boundary::open};
      scene.add_wall({"floor", Box<2>{{-1, 0.14}, {2, 0.2}} - Box<2>{{left, 0}, {left + 0.02, 1}}});
      scene.fill(Box<2>{{0, 0.2}, {0.4, 0.5}});
      const auto water = make(name, scene);
      water->advance_to(0.6);
      CHECK(water->escaped().mass > 0.15 * 1000 * 0.02 * std::sqrt(2 * 9.8 * 0.3) * 0.4);
    }
  }
}
