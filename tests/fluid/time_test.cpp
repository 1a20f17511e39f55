// The recommended schemes give the same answers at any step and on any current, at the time that they are labelled
// with.
#include <numbers>

#include "support.hpp"

using namespace support;
using std::numbers::pi;

namespace time_test {

TEST_CASE("a falling drop has the velocity and the energy of its time, whatever the steps") {
  Scene<2> scene{{.size = {0.6, 1}, .cell = 0.025}};
  scene.fill(Ball<2>{{0.3, 0.8}, 0.1});
  for (const std::string name : {"impm-affine", "vp-affine"}) {
    const auto water = make(name, scene);
    const Totals<2> first = water->totals();
    for (int step = 0; step < 12; ++step) water->step(water->stable_step() / (1 + step % 3));
    const Totals<2> last = water->totals();
    CHECK(last.momentum[1] / last.mass == near(-9.8 * water->time(), 1e-6));
    CHECK(last.kinetic_energy == near(first.potential_energy - last.potential_energy, 1e-5));
  }
}

TEST_CASE("a falling body has the velocity of its time too") {
  Scene<2> scene{{.size = {0.6, 1}, .cell = 0.05}};
  scene.fill(Box<2>{{0, 0}, {0.6, 0.1}});
  scene.add_body(RigidBody<2>{{.name = "ball", .shape = Ball<2>{{0.3, 0.8}, 0.1}}});
  for (const std::string name : {"impm-affine", "vp-affine"}) {
    const auto water = make(name, scene);
    for (int step = 0; step < 4; ++step) {
      water->step(water->stable_step() / (1 + step % 3));
      CHECK(motion_of(*water, "ball").velocity[1] == near(-9.8 * water->time(), 1e-9));
    }
  }
}

TEST_CASE("water that a wall stops at once shows no rebound") {
  Scene<2> scene{{.size = {0.08, 0.6}, .cell = 0.02}};
  scene.gravity = {};
  scene.fill(Box<2>{{0, 0.1}, {0.08, 0.5}}, Liquid{}, {.velocity = [](const Point<2>&) { return Point<2>{0, -3}; }});
  const auto water = make("impm-affine", scene, {{"air", "off"}});
  double most = -3;
  run(*water, {.until = 0.06},
      [&](const Simulation<2>& now) { most = std::max(most, now.totals().momentum[1] / now.totals().mass); });
  CHECK(std::abs(most) < 0.1);
}

TEST_CASE("a step that is cut short reads the same pressure, with a moving wall and a floating body too") {
  Scene<2> scene{{.size = {1.2, 0.6}, .cell = 0.03}};
  scene.fill(Box<2>{{0, 0}, {1.2, 0.3}});
  scene.add_wall(piston<2>("piston", 0.15, Harmonic<2>{.amplitude = {.sway = 0.04}, .frequency = 1, .ramp = 0.5}));
  scene.add_body(RigidBody<2>{{.name = "log", .shape = Ball<2>{{0.6, 0.3}, 0.1}, .density = 500}});
  const auto water = make("impm-affine", scene);
  water->advance_to(0.8);
  for (const Gauge<2>& gauge :
       std::vector<Gauge<2>>{WallPressure<2>{"floor", {0.4, 0}, 0.1}, Force<2>{"thrust", "piston", {-1, 0}},
                             Force<2>{"lift", "log", {0, 1}}}) {
    CAPTURE(gauge.name);
    const auto usual = water->clone();
    usual->step();
    const auto brief = water->clone();
    for (int step = 0; step < 5; ++step) brief->step(1e-6);
    CHECK(gauge.read(*brief) == near(gauge.read(*usual), 0.05));
  }
}

TEST_CASE("a current leaves a wave as it is") {
  const auto height_after = [](double current) {
    const double omega = std::sqrt(9.8 * pi * std::tanh(0.6 * pi));
    Scene<2> scene{{.size = {2, 0.88}, .cell = 0.04}};
    scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
    const auto velocity = [=](const Point<2>& x) {
      const Point<2> shape{std::cosh(pi * x[1]) * std::cos(pi * x[0]), std::sinh(pi * x[1]) * std::sin(pi * x[0])};
      return Point<2>{current, 0} + shape * (0.04 * omega / std::sinh(0.6 * pi));
    };
    scene.fill([](const Point<2>& x) { return x[1] < 0.6 + 0.04 * std::cos(pi * x[0]); }, Liquid{},
               {.velocity = velocity});
    const auto water = make("impm-affine", scene);
    water->advance_to(6 * pi / omega);
    Point<2> sum;
    for (const ParticleView<2> p : water->particles())
      sum += Point<2>{std::cos(pi * p.position()[0]), std::sin(pi * p.position()[0])} * p.velocity()[1];
    return sum.norm();
  };
  const double still = height_after(0);
  CHECK(height_after(1) == near(still, 0.02));
  CHECK(height_after(-1) == near(still, 0.02));
}

/// Taylor and Green's vortices, in a box that water fills: their energy after `until`, over the exact one.
double vortex_energy(const std::string& name, int cells, double viscosity, double until,
                     const std::map<std::string, std::string>& set = {}, double mean_pressure = 0) {
  Scene<2> scene{{.size = {1, 1}, .cell = 1.0 / cells}};
  scene.gravity = {};
  scene.domain.set_sides(Boundary::periodic);
  const auto velocity = [](const Point<2>& x) {
    return Point<2>{std::sin(2 * pi * x[0]) * std::cos(2 * pi * x[1]),
                    -std::cos(2 * pi * x[0]) * std::sin(2 * pi * x[1])};
  };
  const auto pressure = [=](const Point<2>& x) {
    return mean_pressure + 250 * (std::cos(4 * pi * x[0]) + std::cos(4 * pi * x[1]));
  };
  scene.fill(scene.domain.box(), Liquid{.viscosity = 1000 * viscosity}, {velocity, pressure});
  const auto water = make(name, scene, set);
  const double first = water->totals().kinetic_energy;
  water->advance_to(until);
  return water->totals().kinetic_energy / first / std::exp(-16 * pi * pi * viscosity * until);
}

TEST_CASE("vortices keep their energy, to second order") {
  CHECK(vortex_energy("impm-affine", 32, 0.01, 1) == near(1, 0.04));
  CHECK(vortex_energy("impm-affine", 64, 0.01, 1) == near(1, 0.01));
  CHECK(vortex_energy("vp-affine", 32, 0.01, 1) == near(1, 0.02));
  CHECK(vortex_energy("vp-affine", 32, 0.01, 0.5, {}, 2e4) == near(1, 0.03));

  const auto loss = [](int cells, const char* advection) {
    return std::abs(1 - vortex_energy("impm-affine", cells, 0, 0.25, {{"advection", advection}}));
  };
  CHECK(loss(32, "straight") > 3.5 * loss(64, "straight"));
  CHECK(loss(32, "midpoint") < 3 * loss(64, "midpoint"));
}

TEST_CASE("a puddle under half a cell deep spreads and stands") {
  Scene<2> scene{{.size = {1, 0.4}, .cell = 0.04}};
  scene.fill(Box<2>{{0, 0}, {0.16, 0.08}});
  scene.body_force = [](const Point<2>&, const Point<2>& velocity, double) { return Point<2>{velocity * -1.0}; };
  const auto water = make("impm-affine", scene);
  water->advance_to(8);
  CHECK(water->totals().centre_of_mass[0] == near(0.5, 0.1));
  CHECK(water->totals().centre_of_mass[1] == near(0.0064, 0.1));
}

}  // namespace time_test

TEST_CASE("the recommended schemes take longer steps in a plain tank than beside a wall") {
  for (const char* const name : {"vp-affine", "impm-affine"}) {
    Scene<2> scene{{.size = {2, 0.8}, .cell = 0.02}};
    scene.fill(Box<2>{{}, {0.4, 0.4}});
    const auto plain = make(name, scene);
    scene.add_wall({"far", Ball<2>{{1.8, 0.6}, 0.1}});
    const auto walled = make(name, scene);
    plain->advance_to(0.4);
    walled->advance_to(0.4);
    CHECK(plain->steps() < 0.75 * walled->steps());
    CHECK(plain->totals().kinetic_energy == near(walled->totals().kinetic_energy, 0.01));
  }
}
