// The weakly compressible solver against conservation laws and exact solutions.
#include <numbers>

#include "support.hpp"

using namespace support;
using std::numbers::pi;

namespace {

/// A jittered drop far from the walls, which moves, spins and shears without gravity.
Scene<2> free_drop() {
  Scene<2> scene{{.size = {2, 2}, .cell = 0.05}};
  scene.gravity = {};
  scene.jitter = 0.3;
  scene.fill(Ball<2>{{1, 1}, 0.3}, Liquid{.viscosity = 5}, {.velocity = [](const Point<2>& x) {
               return Point<2>{0.3 - 2 * (x[1] - 1), -0.2 + 3 * (x[0] - 1) + 0.3 * std::sin(9 * x[1])};
             }});
  return scene;
}

/// About the origin, with the part that the affine matrix carries: D (C_yx - C_xy), where D = h^2 / 4.
double angular_momentum(const Simulation<2>& simulation) {
  const auto affine = simulation.column<Matrix<double, 2>>("affine");
  double sum = 0;
  for (const auto p : simulation.particles()) {
    const double spin = 0.05 * 0.05 / 4 * (p.get(affine)(1, 0) - p.get(affine)(0, 1));
    Point<2> velocity = p.velocity();  // That of the leapfrog is the one that keeps it exactly.
    if (simulation.loads().synchronous) velocity -= p.get(simulation.column<Vector<double, 2>>("velocity_lead"));
    sum += p.mass() * (p.position()[0] * velocity[1] - p.position()[1] * velocity[0] + spin);
  }
  return sum;
}

/// A pressure wave of one wavelength in a periodic tube, after half a period: it should have changed its sign.
double half_period_amplitude(const std::string& scheme, const std::map<std::string, std::string>& settings,
                             Liquid liquid = {}) {
  Scene<1> scene{{.size = {1}, .cell = 0.01}};
  scene.domain.set_sides(Boundary::periodic);
  scene.gravity = {};

  scene.fill(scene.domain.box(), liquid, {.pressure = [](const Point<1>& x) { return 10 * std::sin(2 * pi * x[0]); }});
  const auto simulation = make(scheme, scene, settings);
  simulation->advance_to(0.5 / 50);
  double amplitude = 0;
  for (const auto p : simulation->particles())
    amplitude -= 2 * p.pressure() * std::sin(2 * pi * p.position()[0]) * p.volume() / 10;
  return amplitude;
}

Scene<2> channel(const Point<2>& lid_velocity) {
  Scene<2> scene{{.size = {0.02, 0.1}, .cell = 0.01}};
  scene.gravity = {};
  scene.domain.low = {{{Boundary::periodic}, {Boundary::no_slip}}};
  scene.domain.high = {{{Boundary::periodic}, {Boundary::no_slip, lid_velocity}}};
  scene.fill(scene.domain.box(), Liquid{.sound_speed = 10, .viscosity = 20});
  return scene;
}

}  // namespace

TEST_CASE(
    "every explicit scheme with material points keeps the mass and the momentum of a free drop, in every update "
    "order") {
  for (const auto& scheme : named_schemes<2>()) {
    if (!scheme.compressible) continue;
    for (const std::string order : {"musl", "usl", "usf"}) {
      const auto simulation = make(scheme.name, free_drop(), {{"order", order}, {"tension", "1e5"}});
      if (std::ranges::count(simulation->stages().names(), "air") > 0)
        simulation->stages().remove("air");  // Its background pressure does not.
      if (!keeps_mass(*simulation)) continue;
      if (order == "usl" && simulation->method().starts_with("linear")) continue;
      CAPTURE(scheme.name);
      CAPTURE(order);
      const Totals<2> before = simulation->totals();
      take_steps(*simulation, 60);
      CHECK(simulation->totals().mass == near(before.mass, 1e-14));
      CHECK((simulation->totals().momentum - before.momentum).norm() < 1e-11 * before.momentum.norm());
    }
  }
}

TEST_CASE("APIC keeps angular momentum, and PIC loses it") {
  for (const std::string scheme : {"mls-mpm", "vp-affine"}) {
    const auto simulation = scheme == "mls-mpm"
                                ? make(scheme, free_drop())
                                : make(scheme, free_drop(), {{"pic", "1"}, {"shifting", "0"}, {"air", "off"}});
    if (scheme == "vp-affine") simulation->stages().remove("sharpening");
    const double before = angular_momentum(*simulation);
    take_steps(*simulation, 200);
    CHECK(angular_momentum(*simulation) == near(before, 1e-11));
  }
  const auto spin_energy = [](const std::string& pic) {
    const auto simulation = make("wcgimp", free_drop(), {{"pic", pic}});
    const double before = simulation->totals().kinetic_energy;
    take_steps(*simulation, 200);
    return simulation->totals().kinetic_energy / before;
  };
  CHECK(spin_energy("0") > 0.9);
  CHECK(spin_energy("1") < 0.5);
}

TEST_CASE("the leapfrog puts a falling drop exactly on its parabola, with steps of any length") {
  Scene<2> scene{{.size = {1, 2}, .cell = 0.05}};
  scene.fill(
      Ball<2>{{0.3, 1.5}, 0.06}, {},
      {.velocity = [](const Point<2>&) { return Point<2>{1, 2}; }, .pressure = [](const Point<2>&) { return 0.0; }});
  for (const std::string scheme : {"wcmpm", "mls-mpm", "vp-affine"}) {
    const auto simulation = make(scheme, scene);
    const Point<2> start = simulation->totals().centre_of_mass;
    for (int step = 0; step < 600; ++step) simulation->step(simulation->stable_step() * (1 + step % 3) / 2);
    const double t = simulation->time();
    CHECK((simulation->totals().centre_of_mass - start - Point<2>{t, 2 * t - 4.9 * t * t}).norm() < 1e-10);
  }
}

TEST_CASE("sound crosses a periodic tube at the sound speed, in every order and with both laws") {
  for (const std::string order : {"musl", "usl", "usf"})
    CHECK(half_period_amplitude("wcgimp", {{"order", order}}) == near(1, 0.005));
  CHECK(half_period_amplitude("wcmpm", {}, {.equation = EquationOfState::tait}) == near(1, 0.005));
}

TEST_CASE("viscosity and bulk viscosity damp sound at their exact rates") {
  const auto remaining = [](double diffusivity) { return std::exp(-diffusivity * 4 * pi * pi / 2 * 0.01); };
  const double bare = half_period_amplitude("wcgimp", {});
  CHECK(half_period_amplitude("wcgimp", {}, {.viscosity = 150}) / bare == near(remaining(4 / 3.0 * 0.15), 0.002));
  CHECK(half_period_amplitude("wcgimp", {{"sound_damping", "0.4"}}) / bare == near(remaining(0.4 * 50 * 0.01), 0.002));
  // This one acts in compression alone: half of the time.
  CHECK(half_period_amplitude("wcgimp", {{"bulk_linear", "0.4"}}) / bare == near(remaining(0.2 * 50 * 0.01), 0.002));
}

TEST_CASE("the quadratic bulk viscosity lessens the overshoot of a strong shock, whose pressure is rho c v") {
  Scene<1> scene{{.size = {1}, .cell = 0.005}};
  scene.gravity = {};
  scene.fill(Box<1>{{0}, {0.9}}, {}, {.velocity = [](const Point<1>&) { return Point<1>{-3}; }});
  const auto peak = [&](const std::string& quadratic) {
    const auto simulation = make("wcgimp", scene, {{"bulk_quadratic", quadratic}});
    simulation->advance_to(0.01);
    CHECK(simulation->sample({0.1}).pressure == near(1000 * 50 * 3, 0.05));
    double most = 0;
    for (const auto p : simulation->particles()) most = std::max(most, p.pressure());
    return most;
  };
  CHECK(peak("15") < 0.95 * peak("0"));
}

TEST_CASE("without air, water that is pulled apart bears its tension and no more") {
  Scene<1> scene{{.size = {2}, .cell = 0.01}};
  scene.gravity = {};
  scene.fill(Box<1>{{0.5}, {1.5}}, {}, {.velocity = [](const Point<1>& x) { return Point<1>{x[0] - 1}; }});
  for (const std::string scheme : {"wcgimp", "vp-affine"}) {
    const auto simulation = scheme == "wcgimp" ? make(scheme, scene, {{"tension", "5000"}})
                                               : make(scheme, scene, {{"tension", "5000"}, {"air", "off"}});
    simulation->advance_to(0.005);
    double least = 0;
    for (const auto p : simulation->particles()) least = std::min(least, p.pressure());
    CHECK(least == -5000);
  }
}

TEST_CASE("a sliding lid drives Couette's linear profile, and feels its drag") {
  for (const std::string scheme : {"vp-affine", "impm-affine"}) {
    const auto simulation = make(scheme, channel({0.5, 0}));
    simulation->advance_to(0.6);
    for (const auto p : simulation->particles()) CHECK(std::abs(p.velocity()[0] - 5 * p.position()[1]) < 1e-3);
    CHECK(side_force(*simulation, 1, End::high)[0] == near(-20 * 5 * 0.02, 0.01));
    CHECK(side_force(*simulation, 1, End::low)[0] == near(20 * 5 * 0.02, 0.01));
  }
}

TEST_CASE("a body force of position, velocity and time acts as given") {
  Scene<1> scene{{.size = {2}, .cell = 0.05}};
  scene.gravity = {};
  scene.add_material(Liquid{});
  scene.body_force = [](const Point<1>& x, const Point<1>& v, double t) {
    return Point<1>{-4 * (x[0] - 1) - 4 * v[0] + 4 + 4 * t};
  };
  const auto simulation = make("vp-affine", scene);
  simulation->add_particles({{.position = {1}}});
  simulation->advance_to(0.7);
  // x'' + 4 x' + 4 x = 4 + 4 t, from rest, has the solution t (1 - exp(-2 t)).
  CHECK(simulation->totals().centre_of_mass[0] - 1 == near(0.7 * (1 - std::exp(-1.4)), 1e-3));
}

TEST_CASE("a heavy liquid under a light one stays at rest") {
  Scene<2> scene{{.size = {0.2, 0.6}, .cell = 0.05}};
  scene.fill(Box<2>{{0, 0}, {0.2, 0.5}}, Liquid{.density = 700});
  scene.fill(Box<2>{{0, 0}, {0.2, 0.25}}, Liquid{.density = 1000, .sound_speed = 40});
  const auto simulation = make("vp-affine", scene);
  simulation->advance_to(1);
  CHECK(top_speed(*simulation) < 0.01 * std::sqrt(9.8 * 0.5));
  CHECK(side_force(*simulation, 1, End::low)[1] == near(-9.8 * simulation->totals().mass, 1e-3));
}

TEST_CASE("shifting keeps the volume that each smoother would otherwise lose") {
  const auto settled_depth = [](const std::string& scheme, const std::string& shifting) {
    Scene<2> scene = small_dam_break();
    scene.body_force = [](const Point<2>&, const Point<2>& v, double t) { return v * (t > 2 ? -6 : 0); };
    const auto simulation = make(scheme, scene, {{"shifting", shifting}});
    simulation->advance_to(3.5);
    return 2 * simulation->totals().centre_of_mass[1] / (0.09 / 0.8);
  };
  CHECK(settled_depth("vp-gimp", "0") < 0.85);
  for (const std::string scheme : {"cell", "node", "foal1", "vp-gimp", "vp-affine"}) {
    CAPTURE(scheme);
    CHECK(settled_depth(scheme, "0.1") == near(1, 0.07));
  }
}

TEST_CASE("the affine transfer stays stable through a splash with linear shapes, whose nodes can be all but empty") {
  Scene<2> scene{{.size = {3.22, 2}, .cell = 0.04}};
  scene.fill(Box<2>{{0, 0}, {1.2, 0.6}});
  Stepper<2, shape::Linear, quadrature::Particle, smoother::None, fluid::WeaklyCompressible<>> stepper{scene};
  const double first = Energy<2>{}(stepper);
  double most = 0;
  run(stepper, {.until = 2.5}, [&](const Simulation<2>& now) { most = std::max(most, Energy<2>{}(now)); });
  CHECK(most < 1.005 * first);
}
