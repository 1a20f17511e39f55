// What a scene's water starts with, wherever its level lies and whatever its scale, and what a gauge reads of it.
#include "support.hpp"

using namespace support;

namespace water_test {

template <int Dim>
Scene<Dim> tank(double scale = 1) {
  return Scene<Dim>{{.size = Point<Dim>::Constant(0.48 * scale), .cell = 0.04 * scale}};
}

template <int Dim>
void check_levels() {
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  for (const double level : {0.24, 0.243, 0.249, 0.251, 0.258}) {
    for (const bool callable : {false, true}) {
      CAPTURE(Dim);
      CAPTURE(level);
      Scene<Dim> scene = tank<Dim>();
      const auto below = [=](const Point<Dim>& x) { return x[Dim - 1] < level; };
      scene.fill(callable ? Region<Dim>{below} : Region<Dim>{HalfSpace<Dim>{up * level, up}});
      const scheme::ImpmAffine<Dim> water{scene};
      CHECK(water.totals().mass == near(1000 * level * std::pow(0.48, Dim - 1), 1e-3));
      CHECK(water.totals().centre_of_mass[Dim - 1] == near(level / 2, 1e-3));
      CHECK(std::ranges::all_of(water.particles(), [&](const auto& p) {
        return std::abs(p.pressure() - 9800 * (level - p.position()[Dim - 1])) < 0.01;
      }));
    }
  }
}

TEST_CASE("water whose level lies between two rows has its mass and its pressure") {
  check_levels<1>();
  check_levels<2>();
  check_levels<3>();
}

TEST_CASE("a round drop has its mass, and fills that touch or overlap count nothing twice") {
  Scene<3> drop = tank<3>();
  drop.fill(Ball<3>{{0.213, 0.24, 0.251}, 0.07});
  CHECK(scheme::ImpmAffine<3>{drop}.totals().volume == near(4 * std::numbers::pi / 3 * std::pow(0.07, 3), 0.005));

  Scene<2> parts = tank<2>();
  parts.fill(Box<2>{{0, 0}, {0.213, 0.247}} | Box<2>{{0.213, 0}, {0.3, 0.247}});
  parts.fill(Box<2>{{0.267, 0}, {0.48, 0.247}}, Liquid{.density = 900});
  CHECK(scheme::ImpmAffine<2>{parts}.totals().volume == near(0.48 * 0.247, 1e-3));
}

/// It has a law of its own.
struct Thinning : Liquid {
  template <class T>
  [[nodiscard]] T viscosity_at(const T& rate) const {
    return T(viscosity) / (T(1) + rate);
  }
};

template <int Dim>
double sound_speed_of(const Scene<Dim>& scene) {
  return scheme::VpAffine<Dim>{scene}.flow().materials()[0].liquid().sound_speed;
}

template <int Dim>
void check_sound_speeds() {
  const auto filled = [](double scale, const auto& law) {
    Scene<Dim> scene = tank<Dim>(scale);
    scene.fill(HalfSpace<Dim>{Point<Dim>::Constant(0.4 * scale), Point<Dim>::Unit(Dim - 1)}, law);
    return sound_speed_of(scene);
  };
  const double front = 2 * std::sqrt(9.8 * 40);
  CHECK(filled(1, Liquid{}) == 50);
  CHECK(filled(100, Liquid{}) == near(11 * front, 0.1));
  CHECK(filled(100, Thinning{}) == filled(100, Liquid{}));
  CHECK(filled(100, Liquid{.sound_speed = 50}) == 50);
}

TEST_CASE("a liquid that is given no sound speed gets ten times the speed of its flow") {
  check_sound_speeds<2>();
  check_sound_speeds<3>();

  Scene<2> thrown = tank<2>();
  thrown.fill(Ball<2>{{0.2, 0.2}, 0.1}, {}, {.velocity = [](const Point<2>&) { return Point<2>{20, 0}; }});
  CHECK(sound_speed_of(thrown) == 200);
  thrown.fill(Ball<2>{{0.4, 0.2}, 0.05}, Liquid{.sound_speed = 50});
  CHECK(thrown.materials().size() == 1);
  CHECK(sound_speed_of(thrown) == 50);
  Scene<2> fed = tank<2>();
  fed.add_inlet({.name = "jet", .velocity = Point<2>{10, 0}, .depth = 0.1});
  CHECK(sound_speed_of(fed) == 100);
}

template <int Dim>
void check_gauges() {
  CAPTURE(Dim);
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  const auto at = [](double x) {
    return Point<Dim>::from([=](int axis) { return axis == 0 ? x : axis + 1 < Dim ? 0.24 : 0; });
  };
  const auto block = [&](double from, double to, double top) {
    Box<Dim> box{Point<Dim>::Constant(-0.1), Point<Dim>::Constant(0.6)};
    box.low[0] = from;
    box.high[0] = to;
    box.high[Dim - 1] = top;
    return box;
  };
  Point<Dim> size = Point<Dim>::Constant(0.48);
  size[0] = 1.2;
  Scene<Dim> scene{{.size = size, .cell = 0.04}};
  scene.add_wall({"shelf", block(-1, 0.3, 0.217)});
  scene.add_wall({"quay", block(1.013, 2, 1)});
  scene.add_body(RigidBody<Dim>{{.name = "pier", .shape = block(0.55, 0.75, 0.6), .collision = {.enabled = false}}});
  scene.fill(HalfSpace<Dim>{up * 0.253, up});
  const scheme::ImpmAffine<Dim> water{scene};
  for (const double x : {0.15, 0.3, 0.43, 0.53, 0.88, 0.98, 1.005}) {
    CAPTURE(x);
    CHECK(std::abs(SurfaceHeight<Dim>{"", at(x)}(water)-0.253) < 0.15 * 0.04);
  }
}

TEST_CASE("gauges read a thin wall where the water meets it, and a ramp on a floor keeps its toe") {
  Scene<2> scene = tank<2>();
  scene.add_wall({"plate", Box<2>{{0.313, -1}, {0.317, 1}}});
  scene.fill(Box<2>{{0, 0}, {0.313, 0.253}});
  scheme::ImpmAffine<2> water{scene};
  take_steps(water, 3);
  CHECK(SurfaceHeight<2>{"", {0.28, 0}}(water) == near(0.253, 0.02));
  CHECK(WallPressure<2>{"", {0.313, 0.1}}(water) == near(9800 * 0.153, 0.03));

  Scene<2> beach = tank<2>();
  beach.add_wall({"floor", HalfSpace<2>{{0, 0.08}, {0, 1}}});
  beach.add_wall({"ramp", Box<2>{{0, 0.08}, {1, 1}} & HalfSpace<2>{{0.08, 0.08}, {-0.1, 1}}});
  beach.fill(HalfSpace<2>{{0, 0.24}, {0, 1}});
  CHECK(scheme::ImpmAffine<2>{beach}.totals().volume == near(0.48 * 0.16 - 0.4 * 0.04 / 2, 0.005));
}

TEST_CASE("a level gauge reads the level over a shelf, at its edge, and beside a wall or a body") {
  check_gauges<2>();
  check_gauges<3>();
}

}  // namespace water_test
