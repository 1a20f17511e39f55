// A host code that owns the time loop.
#include <set>

#include "support.hpp"

using namespace support;

static_assert(std::ranges::forward_range<ParticleRange<2>>);

TEST_CASE("advance_to lands on its time, and run stops after the first step that reaches it") {
  const auto simulation = make("vp-affine", small_dam_break());
  simulation->advance_to(0.0123);
  CHECK(simulation->time() == 0.0123);
  check_refused([&] { simulation->advance_to(0.01); }, {"0.01 s", "0.0123"});

  const auto fixed = make("vp-affine", small_dam_break(), {{"dt", "3e-4"}});
  run(*fixed, {.until = 0.001});
  CHECK(fixed->steps() == 4);
  run(*fixed, {.until = 0.03});
  CHECK(fixed->steps() == 100);
}

TEST_CASE("a copy rolls back to the same bits") {
  scheme::VpAffine<2> stepper{small_dam_break()};
  take_steps(stepper, 300);
  const scheme::VpAffine<2> saved = stepper;
  take_steps(stepper, 300);
  const auto first_try = stepper.clone();
  stepper = saved;
  CHECK(stepper.steps() == 300);
  take_steps(stepper, 300);
  CHECK(same_bits(stepper, *first_try));
}

TEST_CASE("observing changes nothing") {
  const Folder folder;
  const auto watched = make("vp-affine", small_dam_break());
  const auto alone = watched->clone();
  run(*watched, {.until = 0.2}, VtkSeries{folder.path, 0.07},
      Gauges{folder.path / "g.csv", 0.013, Front<2>{"a"}, Energy<2>{"b"}, PointPressure<2>{"c", {0.1, 0.1}},
             SurfaceHeight<2>{"d", {0.2, 0}}});
  run(*alone, {.until = 0.2});
  CHECK(same_bits(*watched, *alone));
}

TEST_CASE("the timer divides the steps' time among their phases, changes nothing, and counts only while it is on") {
  for (const auto& [name, own] : {std::pair{"vp-affine", "smoothing"}, std::pair{"impm-affine", "pressure solves"}}) {
    const auto timed = make(name, small_dam_break());
    take_steps(*timed, 2);
    CHECK(timed->phase_times().empty());
    const auto plain = timed->clone();
    const double before = timed->step_seconds();
    timed->time_phases();
    take_steps(*timed, 10);
    take_steps(*plain, 10);
    CHECK(same_bits(*timed, *plain));

    const auto total = [&] {
      double sum = 0;
      for (const PhaseTime& phase : timed->phase_times()) sum += phase.seconds;
      return sum;
    };
    const double counted = total();
    CHECK(counted > 0);
    CHECK(counted <= timed->step_seconds() - before);  // A phase within another counts once.
    for (const char* phase : {own, "particles to grid", "grid to particles", "sorting"})
      CHECK(std::ranges::count(timed->phase_times(), phase, &PhaseTime::name) == 1);

    timed->add_particles({{.position = {0.7, 0.4}}});  // It sorts, but in no step.
    timed->time_phases(false);
    take_steps(*timed, 2);
    CHECK(total() == counted);
    timed->time_phases();
    CHECK(timed->phase_times().empty());
  }
}

TEST_CASE("an edit between steps takes effect") {
  Scene<2> scene{{.size = {4, 4}, .cell = 0.05}};
  scene.gravity = {};
  scene.fill(Ball<2>{{0.5, 0.5}, 0.2});
  for (const std::string scheme : {"wcmpm", "mls-mpm", "vp-affine"}) {
    const auto simulation = make(scheme, scene);
    take_steps(*simulation, 3);
    const double at_rest = simulation->stable_step();
    for (const auto p : simulation->particles()) {
      p.set_position(p.position() + Point<2>{2.5, 3});
      p.set_velocity({-10, 0});
    }
    CHECK(simulation->stable_step() == near(at_rest * 50 / 60, 1e-5));
    CHECK(simulation->sample({3, 3.5}).velocity[0] == near(-10, 1e-9));
    simulation->advance_to(simulation->time() + 0.05);
    CHECK((simulation->totals().centre_of_mass - Point<2>{2.5, 3.5}).norm() < 1e-9);

    const double volume = simulation->totals().volume;
    for (const auto p : simulation->particles()) p.set_pressure(25000);
    CHECK(simulation->totals().volume == near(0.99 * volume, 1e-9));
  }
}

TEST_CASE("a bad edit is refused and changes nothing") {
  const auto simulation = make("vp-affine", small_dam_break());
  const auto untouched = simulation->clone();
  const auto p = *simulation->particles().begin();
  check_refused([&] { p.set_position({0.9, 0.1}); }, {"(0.9, 0.1)", "outside", "(0.8, 0.5)"});
  check_refused([&] { p.set_velocity({NAN, 0}); }, {"velocity", "finite"});
  check_refused([&] { p.set_pressure(1e9); }, {"pressure", "bulk modulus"});
  check_refused([&] { simulation->add_particles({{.position = {0.5, 0.1}}, {.position = {0.5, -1}}}); }, {"outside"});
  check_refused([&] { simulation->add_particles({{.position = {0.5, 0.1}, .material = 3}}); }, {"material", "is 3"});
  check_refused([&] { simulation->add_column<double>("mass", [](const Particle<2>&) { return 0.0; }); },
                {"'mass'", "taken"});
  simulation->add_column<double>(
      "picky", [](const Particle<2>& added) { return added.position[0] > 0.7 ? throw Error{"no"} : 0.0; });
  check_refused([&] { simulation->add_particles({{.position = {0.5, 0.1}}, {.position = {0.75, 0.1}}}); }, {"no"});
  CHECK(same_bits(*simulation, *untouched));
}

TEST_CASE("a host's column follows its particle, new particles follow its rule, and ids stay unique") {
  const auto simulation = make("vp-affine", small_dam_break());
  const auto home = simulation->add_column<Point<2>>("home", [](const Particle<2>& p) { return p.position; });
  auto start = by_id(*simulation);
  simulation->advance_to(0.15);

  const std::size_t removed = simulation->remove_particles([&](ParticleView<2> p) { return p.get(home)[1] > 0.25; });
  CHECK(removed == 24 * 4);
  const std::uint64_t first = simulation->add_particles({{.position = {0.7, 0.4}}, {.position = {0.1, 0.45}}});
  CHECK_FALSE(start.contains(first));
  start[first].position = {0.7, 0.4};
  start[first + 1].position = {0.1, 0.45};
  simulation->advance_to(0.3);

  CHECK(by_id(*simulation).size() == 24 * 20 + 2);
  for (const auto p : simulation->particles()) CHECK((p.get(home) - start.at(p.id()).position).norm() < 1e-15);
}

TEST_CASE("samples of a linear flow are exact up to the walls and the surface, and zero in the air") {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
  scene.jitter = 0.3;
  scene.fill(Box<2>{{0, 0}, {1, 0.5}}, {},
             {.velocity = [](const Point<2>& x) { return Point<2>{1 + x[1], 2 - x[0]}; },
              .pressure = [](const Point<2>& x) { return 900 - 800 * x[1]; }});
  const auto simulation = make("vp-affine", scene);
  for (const Point<2>& x : {Point<2>{0.33, 0.21}, Point<2>{0, 0}, Point<2>{1, 0.3}, Point<2>{0.5, 0.5}}) {
    const Sample<2> sample = simulation->sample(x);
    CHECK(sample.pressure == near(900 - 800 * x[1], 1e-5));
    CHECK((sample.velocity - Point<2>{1 + x[1], 2 - x[0]}).norm() < 1e-5);
    CHECK(sample.fraction == near(x[1] < 0.5 ? 1 : 0.5, 0.2));
  }
  CHECK_FALSE(simulation->sample({0.5, 0.56}).wet);
  CHECK(simulation->sample({0.5, 0.56}).pressure == 0);
}

TEST_CASE("a body force that turns NaN stops the run, naming the step, the time and the particle") {
  const Folder folder;
  Scene<2> scene = small_dam_break();
  scene.body_force = [](const Point<2>& x, const Point<2>&, double t) {
    return Point<2>{t > 98.5e-4 && x.norm() < 0.012 ? NAN : 0, 0};
  };
  const auto simulation = make("vp-affine", scene, {{"dt", "1e-4"}});
  simulation->set_threads(2);
  check_refused(
      [&] {
        run(*simulation, {.until = 1}, VtkSeries{folder.path, 0.004}, Gauges{folder.path / "g.csv", Energy<2>{"e"}});
      },
      {"step 100", "t = 0.0099", "particle 0 ", "body force"});
  CHECK(std::ranges::count(read_file(folder.path / "g.csv"), '\n') == 101);
  CHECK(read_file(folder.path / "particles.pvd").ends_with("particles_00002.vtu\"/>\n</Collection>\n</VTKFile>\n"));
  check_refused([&] { simulation->step(); }, {"step 100 broke down", "copy"});
}

TEST_CASE("under a projection too, a body force that turns NaN stops the run at its step and particle") {
  Scene<2> scene = small_dam_break();
  scene.body_force = [](const Point<2>&, const Point<2>&, double t) { return Point<2>{t > 98.5e-4 ? NAN : 0, 0}; };
  for (const std::string scheme : {"impm", "impm-affine"})
    check_refused([&] { make(scheme, scene, {{"dt", "1e-4"}})->advance_to(1); },
                  {"step 100", "particle", "body force"});
}

namespace {

struct BrittleLiquid : Liquid {
  template <class T>
  T pressure(const T& strain) const {
    return Liquid::pressure(strain) + 0 * sqrt(strain + 0.01);  // NaN beyond 1 % of compression.
  }
};

}  // namespace

TEST_CASE("a NaN from anywhere else stops the run too, with or without a smoother") {
  Scene<2> scene{{.size = {0.5, 0.5}, .cell = 0.05}};
  scene.fill(Box<2>{{0, 0.1}, {0.5, 0.3}}, BrittleLiquid{},
             {.velocity = [](const Point<2>&) { return Point<2>{0, -3}; }});
  for (const auto& scheme : named_schemes<2>()) {
    if (!scheme.compressible) continue;
    CAPTURE(scheme.name);
    check_refused([&] { scheme.make(scene)->advance_to(0.2); }, {"step", "broke down", "particle", "nan"});
  }
}

TEST_CASE("a projection bears a 20 m/s impact, and lengthens its step again") {
  Scene<2> scene{{.size = {0.4, 0.4}, .cell = 0.02}};
  scene.fill(Box<2>{{0.1, 0.1}, {0.3, 0.3}}, {}, {.velocity = [](const Point<2>&) { return Point<2>{0, -20}; }});
  scene.body_force = [](const Point<2>&, const Point<2>& v, double t) { return v * (t > 0.05 ? -60 : 0); };
  for (const std::string scheme : {"impm", "impm-affine"}) {
    const auto simulation = make(scheme, scene);
    const double energy = Energy<2>{}(*simulation);
    const double first = scheme == "impm" ? 1 : 0.25;  // With air, the first step has yet to find the pockets.
    CHECK(simulation->stable_step() == near(first * 0.5 * 0.02 / 20, 1e-9));
    simulation->advance_to(0.05);
    CHECK(Energy<2>{}(*simulation) < energy);
    simulation->advance_to(0.3);
    CHECK(simulation->stable_step() > 10 * 0.5 * 0.02 / 20);
  }
}

TEST_CASE("a 20 m/s impact stays stable, shortens the step for a while, and warns once") {
  for (const Liquid& liquid : {Liquid{.sound_speed = 50}, Liquid{.sound_speed = 50, .equation = EquationOfState::tait},
                               Liquid{.sound_speed = 500}}) {
    Scene<2> scene{{.size = {0.4, 0.4}, .cell = 0.04}};
    scene.fill(Box<2>{{0.1, 0.1}, {0.3, 0.3}}, liquid, {.velocity = [](const Point<2>&) { return Point<2>{0, -20}; }});
    scene.body_force = [](const Point<2>&, const Point<2>& v, double t) { return v * (t > 0.05 ? -60 : 0); };
    const auto simulation = make("vp-affine", scene);
    const double energy = Energy<2>{}(*simulation);
    const double at_rest = 0.8 * 0.04 / liquid.sound_speed;
    CHECK(simulation->stable_step() == near(0.8 * 0.04 / (liquid.sound_speed + 20), 0.01));
    simulation->advance_to(0.05);
    CHECK(Energy<2>{}(*simulation) < energy);
    simulation->advance_to(0.2);
    CHECK(simulation->stable_step() == near(at_rest, 0.02));
    if (liquid.sound_speed == 50) CHECK(simulation->warnings().size() == 1);
  }
}

TEST_CASE("a sample among a few close particles stays near their values") {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.1}};
  scene.add_material(Liquid{});
  const auto simulation = make("vp-affine", scene);
  simulation->add_particles({{.position = {0.95, 0.05}, .pressure = 0}, {.position = {0.951, 0.05}, .pressure = 1000}});
  CHECK(simulation->sample({1, 0.05}).pressure == near(1500, 1e-12));
  CHECK(simulation->sample({0.93, 0.03}).wet);
  CHECK(simulation->sample({0.93, 0.03}).pressure == 0);
}
