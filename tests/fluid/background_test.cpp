// What vp-affine owes to carrying its smooth pressure as a gradient, and to its shifting.
#include "support.hpp"

using namespace support;

namespace background_test {

template <int Dim>
double rms_speed(const Simulation<Dim>& water) {
  return std::sqrt(2 * water.totals().kinetic_energy / water.totals().mass);
}

template <int Dim>
void check_round_tank(double until) {
  CAPTURE(Dim);
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  Scene<Dim> scene{{.size = Point<Dim>::Constant(0.56), .cell = Dim == 2 ? 0.02 : 0.04}};
  scene.add_wall({"tank", outside(Ball<Dim>{Point<Dim>::Constant(0.283), 0.25}) & HalfSpace<Dim>{up * 0.45, up}});
  scene.fill(HalfSpace<Dim>{up * 0.36, up});
  const auto water = make("vp-affine", scene);
  Recorder<Dim> gauges{{Force<Dim>{"weight", "tank", -up}}};
  run(*water, {.until = until}, gauges);
  CHECK(rms_speed(*water) < 0.001 * std::sqrt(9.8 * 0.327));
  CHECK(gauges["weight"].mean(until / 2, until) == near(9.8 * water->totals().mass, 0.01));
}

TEST_CASE("still water in a round tank stays still, and the tank bears its weight") {
  check_round_tank<2>(0.8);
  check_round_tank<3>(0.1);
}

template <int Dim>
void check_floating_box(double until) {
  CAPTURE(Dim);
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  Scene<Dim> scene{{.size = Point<Dim>::Constant(0.48), .cell = 0.04}};
  scene.jitter = 0.1;
  scene.fill(HalfSpace<Dim>{up * 0.313, up});
  scene.add_body(RigidBody<Dim>{
      {.name = "box",
       .shape = Box<Dim>{Point<Dim>::Constant(0.133) + up * 0.08, Point<Dim>::Constant(0.333) + up * 0.08},
       .density = 500,
       .locked = {.roll = true, .pitch = true}}});
  const auto water = make("vp-affine", scene);
  water->advance_to(until);
  CHECK(rms_speed(*water) < 0.001 * std::sqrt(9.8 * 0.313));
  CHECK(std::abs(BodyDisplacement<Dim>{"", "box", up}(*water)) < 0.01 * 0.04);
}

TEST_CASE("the edges of a floating box leave still water still, and the box keeps its draught") {
  check_floating_box<2>(1.5);
  check_floating_box<3>(0.15);
}

TEST_CASE("still water stays still behind a thin, leaning wall that has air on its other side") {
  for (const std::string name : {"vp-affine", "impm-affine"}) {
    CAPTURE(name);
    const HalfSpace<2> wet{{0.57, 0.2}, {0.8, -0.6}};
    Scene<2> scene{{.size = {1.2, 0.6}, .cell = 0.04}};
    scene.fill(Box<2>{{0, 0}, {1.2, 0.4}} & wet);
    scene.add_wall({"dam", HalfSpace<2>{{0.575, 0.2}, {0.8, -0.6}} - wet});
    const auto water = make(name, scene);
    water->advance_to(1);
    CHECK(rms_speed(*water) < 0.001 * std::sqrt(9.8 * 0.4));
    CHECK(std::ranges::all_of(water->particles(), [&](const auto& p) { return wet.distance(p.position()) < 0; }));
  }
}

TEST_CASE("the floor bears the water's weight however near the lid the surface lies") {
  for (const double depth : {0.41, 0.44, 0.46, 0.49, 0.52, 0.56}) {
    CAPTURE(depth);
    Scene<2> scene{{.size = {0.2, 0.6}, .cell = 0.05}};
    scene.fill(Box<2>{{0, 0}, {0.2, depth}});
    const auto water = make("vp-affine", scene);
    Recorder<2> gauges{{SideForce<2>{"floor", 1}}};
    run(*water, {.until = 0.4}, gauges);
    CHECK(std::abs(gauges["floor"].mean(0.1, 0.4)) == near(9.8 * water->totals().mass, 0.002));
  }
}

TEST_CASE("a wave neither feeds nor loses much at the waterline of a floating log") {
  const double k = 2 * std::numbers::pi / 0.8;
  const double omega = std::sqrt(9.8 * k * std::tanh(k * 0.3));
  const double amplitude = 0.02;
  Scene<2> scene{{.size = {0.8, 0.5}, .cell = 0.025}};
  scene.add_body(RigidBody<2>{{.name = "log", .shape = Ball<2>{{0.4, 0.3}, 0.125}, .density = 500}});
  const auto velocity = [=](const Point<2>& x) -> Point<2> {
    return Point<2>{-std::sin(k * x[0]) * std::cosh(k * x[1]), std::cos(k * x[0]) * std::sinh(k * x[1])} *
           (amplitude * omega / std::sinh(k * 0.3));
  };
  scene.fill(HalfSpace<2>{{0, 0.3}, {0, 1}}, {}, {.velocity = velocity});
  const auto water = make("vp-affine", scene);
  const auto energy = [](const Simulation<2>& now) {
    return now.totals().kinetic_energy +
           now.body<RigidBody<2>>("log").mass() / 2 * std::pow(motion_of(now, "log").velocity.norm(), 2);
  };
  Recorder<2> gauges{{Gauge<2>{"energy", energy}}, 0.01};
  const double period = 2 * std::numbers::pi / omega;
  run(*water, {.until = 4.6 * period}, gauges);
  const double kept =
      gauges["energy"].mean(2.5 * period, 4.5 * period) / gauges["energy"].mean(0.5 * period, 2.5 * period);
  CHECK(std::abs(1 - std::pow(kept, 0.25)) < 0.03);  // Of the amplitude, in a period.
}

TEST_CASE("a piston that reaches into the floor leaves still water still, and each bears its own load") {
  Scene<2> scene{{.size = {0.8, 0.6}, .cell = 0.04}};
  scene.fill(Box<2>{{0, 0}, {0.8, 0.48}});
  scene.add_wall({"floor", HalfSpace<2>{{0, 0.08}, {0, 1}}});
  scene.add_wall(piston<2>("piston", 0.2, Motion<2>{[](double) { return Freedoms{}; }}));
  const auto water = make("vp-affine", scene);
  Recorder<2> gauges{{Force<2>{"thrust", "piston", {-1, 0}}, Force<2>{"weight", "floor", {0, -1}}}};
  run(*water, {.until = 1}, gauges);
  CHECK(rms_speed(*water) < 0.001 * std::sqrt(9.8 * 0.4));
  CHECK(gauges["thrust"].mean(0.5, 1) == near(9800 * 0.4 * 0.4 / 2, 0.02));
  CHECK(gauges["weight"].mean(0.5, 1) == near(9800 * 0.4 * 0.6, 0.02));
}

TEST_CASE("a floor bears no water under a block that rests on it") {
  Scene<2> scene{{.size = {0.8, 0.6}, .cell = 0.04}};
  scene.fill(Box<2>{{0, 0}, {0.8, 0.48}});
  scene.add_wall({"floor", HalfSpace<2>{{0, 0.08}, {0, 1}}});
  scene.add_body(RigidBody<2>{{.name = "block",
                               .shape = Box<2>{{0.24, 0.08}, {0.56, 0.24}},
                               .locked = {.sway = true, .heave = true, .roll = true}}});
  const auto water = make("vp-affine", scene);
  Recorder<2> gauges{
      {Force<2>{"floor", "floor", {0, -1}, Cause::water}, Force<2>{"block", "block", {0, -1}, Cause::water}}};
  run(*water, {.until = 0.4}, gauges);
  CHECK(gauges["floor"].mean(0.2, 0.4) + gauges["block"].mean(0.2, 0.4) == near(9.8 * water->totals().mass, 0.02));
}

TEST_CASE("a stiff plate that takes many steps for each of the water's does not ring up under it") {
  Scene<2> scene{{.size = {0.5, 1}, .cell = 0.025}};
  ElasticBody<2> plate{{.name = "plate",
                        .mesh = block_mesh(Box<2>{{0, 0.1}, {0.5, 0.125}}, {20, 1}),
                        .law = Elastic{.density = 2700, .young = 67.5e9, .poisson = 0.3}}};
  plate.fix("low[0]");
  plate.fix("high[0]");
  scene.add_body(plate);
  scene.fill(Box<2>{{0, 0.125}, {0.5, 0.825}});
  const auto water = make("vp-affine", scene);
  water->advance_to(0.4);
  CHECK(top_speed(*water) < 0.04);  // Its sag of 12 micrometres, times its angular frequency.
}

TEST_CASE("a foam of particles settles to the depth of its water") {
  Scene<2> scene{{.size = {0.4, 0.48}, .cell = 0.02}};
  scene.fill(Box<2>{{0, 0}, {0.4, 0.4}}, Liquid{}, {.pressure = [](const Point<2>&) { return 0.0; }});
  scene.body_force = [](const Point<2>&, const Point<2>& velocity, double) { return Point<2>{velocity * -4.0}; };
  const auto water = make("vp-affine", scene);
  water->remove_particles([](const ParticleView<2>& p) { return (p.id() + 2 * (p.id() / 40)) % 5 > 1; });
  water->advance_to(5);  // The air that it traps has risen by then.
  CHECK(2 * water->totals().centre_of_mass[1] == near(0.16, 0.03));
}

}  // namespace background_test
