#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

Scene<2> short_channel() {
  Scene<2> scene{{.size = {0.4, 0.2}, .cell = 0.025}};
  scene.domain.high[0] = {Boundary::open};
  scene.add_inlet({.name = "in", .velocity = {1.5, 0}, .depth = 0.1}, {.sound_speed = 20});
  scene.add_outlet({"out", HalfSpace<2>{{0.4, 0}, {-1, 0}}});
  return scene;
}

template <int Dim>
double unaccounted(const Simulation<Dim>& simulation, double at_first = 0) {
  const auto [entered, drained, escaped, drift] = simulation.mass_account();
  return std::abs(simulation.totals().mass - (at_first + entered - drained - escaped + drift)) / entered;
}

}  // namespace

TEST_CASE("every scheme takes water in and lets it out, with unique ids, and restarts during inflow to the same bits") {
  for (const auto& scheme : named_schemes<2>()) {
    CAPTURE(scheme.name);
    const auto simulation = scheme.make(short_channel());
    const Folder folder;
    simulation->advance_to(0.31);
    const auto before = by_id(*simulation);
    save_checkpoint(folder.path / "flowing", *simulation);
    simulation->advance_to(0.7);
    const double drained = mass_through(*simulation, "out");
    simulation->advance_to(1.2);
    CHECK(mass_through(*simulation, "in") == near(150 * 1.2, 1e-9));
    CHECK(unaccounted(*simulation) < 1e-9);
    if (scheme.name != "gauss") CHECK(mass_through(*simulation, "out") - drained == near(150 * 0.5, 0.1));
    const auto after = by_id(*simulation);
    CHECK(after.size() == simulation->particles().size());
    CHECK(after.begin()->first > before.rbegin()->first);

    const auto restarted = scheme.make(short_channel());
    restarted->set_threads(3);
    load_checkpoint(folder.path / "flowing", *restarted);
    restarted->advance_to(0.7);
    restarted->advance_to(1.2);
    CHECK(same_bits(*simulation, *restarted));
    CHECK(mass_through(*restarted, "out") == mass_through(*simulation, "out"));
    CHECK(restarted->mass_account().drift == simulation->mass_account().drift);
  }
}

TEST_CASE("memory stays level in a long run through a channel") {
  for (const std::string scheme : {"vp-affine", "impm-affine", "tpm"}) {
    CAPTURE(scheme);
    const auto simulation = make(scheme, short_channel());
    const auto most_until = [&](double time) {
      std::size_t most = 0;
      run(*simulation, {.until = time}, [&](const Simulation<2>& now) { most = std::max(most, now.bytes()); });
      return static_cast<double>(most);
    };
    const double early = most_until(2);
    CHECK(most_until(12) < 1.1 * early);  // All the water has been replaced 45 times.
  }
}

TEST_CASE("an inlet gives what its profile, its depth and its times say, and lifts the water above it") {
  Scene<2> scene{{.size = {0.5, 0.5}, .cell = 0.025}};
  scene.fill(Box<2>{{0, 0}, {0.5, 0.2}});
  const auto profile = [](const Point<2>& x, double) { return Point<2>{-10 * x[1], 0}; };
  scene.add_inlet({.name = "in",
                   .end = End::high,
                   .velocity = profile,
                   .depth = [](double time) { return 0.05 + 0.1 * time; },
                   .start = 0.1,
                   .stop = 1.1});
  const double fed = 1000 * 5 * (std::pow(0.16, 3) - std::pow(0.06, 3)) / 0.3;
  for (const std::string scheme : {"vp-affine", "impm-affine"}) {
    CAPTURE(scheme);
    Scene<2> stilled = scene;
    stilled.body_force = [](const Point<2>&, const Point<2>& v, double time) { return v * (time > 1.1 ? -10 : 0); };
    const auto simulation = make(scheme, stilled);
    const double mass = simulation->totals().mass;
    simulation->advance_to(0.1);
    CHECK(simulation->mass_account().entered == 0);
    simulation->advance_to(0.6);
    CHECK(Discharge<2>{"rate", "in"}(*simulation) == near(1000 * 5 * 0.11 * 0.11, 0.02));
    simulation->advance_to(2.2);
    CHECK(simulation->mass_account().entered == near(fed, 0.005));
    CHECK(unaccounted(*simulation, mass) < 1e-10);
    CHECK(2 * simulation->totals().centre_of_mass[1] == near(0.2 + fed / 1000 / 0.5, 0.02));
  }
}

TEST_CASE("a round jet comes through any side in 3D, and a column is pushed up in 1D") {
  for (const std::string scheme : {"vp-affine", "impm-affine", "tpm"}) {
    CAPTURE(scheme);
    detail::for_each_face<3>([&](int axis, End end) {
      Scene<3> scene{{.size = {0.4, 0.4, 0.4}, .cell = 0.05}};
      scene.gravity = {};
      (end == End::low ? scene.domain.low : scene.domain.high)[axis] = {static_cast<Boundary>(axis)};
      const Point<3> way = Point<3>::Unit(axis) * -detail::sign_of(end);
      const Point<3> centre = Point<3>::Constant(0.2) - way * 0.2;
      scene.add_inlet({.name = "jet", .axis = axis, .end = end, .velocity = way * 2, .region = Ball<3>{centre, 0.1}},
                      {.sound_speed = 20});
      const auto jet = make(scheme, scene);
      jet->advance_to(0.1);
      CHECK(jet->mass_account().entered == near(1000 * std::numbers::pi * 0.01 * 0.2, 0.01));
      CHECK((jet->totals().momentum / jet->totals().mass - way * 2).norm() < 0.1);
      CHECK((jet->totals().centre_of_mass - centre - way * 0.1).norm() < 0.015);
    });

    Scene<1> pipe{{.size = {1}, .cell = 0.02}};
    pipe.fill(Box<1>{{0}, {0.2}});
    pipe.add_inlet(
        {.name = "in", .velocity = [](const Point<1>&, double time) { return Point<1>{std::min(time, 0.5)}; }});
    const auto column = make(scheme, pipe);
    column->advance_to(1.25);
    CHECK(2 * column->totals().centre_of_mass[0] == near(0.7, 0.02));
    CHECK(column->sample({0.2}).pressure == near(9800 * 0.5, 0.15));
  }
}

TEST_CASE("an outlet inside the domain takes what comes into it, and a damping zone slows what is in it") {
  Scene<2> scene{{.size = {2, 1}, .cell = 0.05}};
  scene.gravity = {};
  scene.fill(Box<2>{{0.2, 0.1}, {0.4, 0.3}}, {}, {.velocity = [](const Point<2>&) { return Point<2>{1, 0}; }});
  scene.fill(Box<2>{{1.2, 0.6}, {1.4, 0.8}}, {}, {.velocity = [](const Point<2>&) { return Point<2>{1, 0}; }});
  scene.add_outlet({"drain", [](const Point<2>& x) { return x[0] > 0.6 && x[1] < 0.5; }});
  scene.add_damping_zone({{0.8, 0}, {1, 0}, 3});
  for (const std::string scheme : {"vp-affine", "impm-affine"}) {
    const auto simulation = make(scheme, scene);
    simulation->advance_to(0.5);
    CHECK(mass_through(*simulation, "drain") == near(40, 1e-9));
    CHECK(simulation->totals().momentum[0] == near(40 * std::exp(-1.5), 0.002));
  }
}

TEST_CASE("a drain in the floor takes only water that was there") {
  Scene<2> scene{{.size = {0.5, 0.4}, .cell = 0.025}};
  scene.fill(Box<2>{{0, 0}, {0.5, 0.3}}, {.sound_speed = 20});
  scene.add_outlet({"plug", Box<2>{{0.225, -1}, {0.275, 0.025}}});
  for (const std::string scheme : {"vp-affine", "impm-affine", "impm", "tpm"}) {
    CAPTURE(scheme);
    const auto simulation = make(scheme, scene);
    simulation->advance_to(0.5);
    CHECK(mass_through(*simulation, "plug") > 15);
    CHECK(mass_through(*simulation, "plug") == near(150 - simulation->totals().mass, 0.25));
  }
}

TEST_CASE("inlets that overlap add up, a gate shuts one, and a closed tank stops them") {
  Scene<2> scene{{.size = {0.5, 0.4}, .cell = 0.025}};
  scene.fill(Box<2>{{0, 0}, {0.5, 0.2}});
  for (const char* name : {"a", "b"}) scene.add_inlet({.name = name, .velocity = {0.3, 0}, .depth = 0.1});
  Scene<2> gated = scene;
  gated.add_wall({"gate", Box<2>{{-1, 0.1}, {0.06, 1}}, [](double time) { return Freedoms{.heave = -0.1 * time}; }});
  for (const std::string scheme : {"vp-affine", "impm-affine"}) {
    CAPTURE(scheme);
    const auto simulation = make(scheme, scene);
    simulation->advance_to(1);
    CHECK(2 * simulation->totals().centre_of_mass[1] == near(0.32, 0.03));
    check_refused([&] { simulation->advance_to(2); }, {"inlets", "closed space that holds 0.2", "outlet"});
    const auto shut = make(scheme, gated);
    shut->advance_to(1.2);
    CHECK(shut->mass_account().entered == near(30, 0.02));
  }
}

TEST_CASE("a restart refuses an inlet that has moved, and outlets in another order") {
  const auto scene = [](double low, const char* first, const char* second) {
    Scene<2> made{{.size = {0.5, 0.5}, .cell = 0.05}};
    made.add_inlet({.name = "in", .velocity = {1, 0}, .region = Box<2>{{0, low}, {0, low + 0.1}}});
    for (const char* name : {first, second}) made.add_outlet({name, Ball<2>{{0.4, 0}, 0.1}});
    return make("vp-affine", made);
  };
  const Folder folder;
  save_checkpoint(folder.path / "saved", *scene(0.11, "x", "y"));
  check_refused([&] { load_checkpoint(folder.path / "saved", *scene(0.31, "x", "y")); }, {"another opening", "'in'"});
  check_refused([&] { load_checkpoint(folder.path / "saved", *scene(0.11, "y", "x")); }, {"outlets was 'x', 'y'"});
}

TEST_CASE("a piston makes the waves that it is asked for") {
  const RegularWaves<2> waves{.depth = 0.4, .height = 0.04, .period = 1.5};
  CHECK(9.8 * waves.wave_number() * std::tanh(0.4 * waves.wave_number()) ==
        near(std::pow(2 * std::numbers::pi / 1.5, 2), 1e-12));
  Scene<2> scene{{.size = {9, 0.6}, .cell = 0.025}};
  scene.add_wall(piston<2>("piston", 0.1, waves));
  scene.fill(HalfSpace<2>{{0, 0.4}, {0, 1}});
  scene.add_damping_zone({{3, 0}, {9, 0}, 4});
  const auto simulation = make("impm-affine", scene);
  Recorder<2> gauges{{SurfaceHeight<2>{"near", {1.5, 0}}, SurfaceHeight<2>{"far", {2.15, 0}}}};
  run(*simulation, {.until = 10}, gauges);
  for (const Series& series : gauges.series()) {  // A quarter of a wave apart, so a reflection would show in one.
    const std::vector<double> late = series.between(7, 10).values;
    CHECK(std::ranges::max(late) - std::ranges::min(late) == near(0.04, 0.1));
  }

  const SolitaryWave<3> crest{.depth = 0.5, .height = 0.2};
  const Motion<3> stroke = crest;
  CHECK(stroke.at(0).shift.norm() == 0);
  CHECK(stroke.at(crest.crest_time()).velocity[0] == near(crest.speed() * 0.2 / 0.7, 1e-6));
  CHECK(stroke.at(100).shift[0] == near(crest.stroke(), 1e-3));
}

TEST_CASE("openings that make no sense are refused") {
  const auto with = [](const Inlet<2>& inlet) {
    return [=] {
      Scene<2> scene = short_channel();
      scene.add_inlet(inlet);
      make("vp-affine", scene)->advance_to(0.02);
    };
  };
  check_refused(with({.name = "out"}), {"'out'", "taken"});
  check_refused(with({.name = "a", .axis = 2}), {"axis of inlet 'a' is 2", "0 to 1"});
  check_refused(with({.name = "a", .end = End::high}), {"domain.high[0]", "open", "wall"});
  check_refused(with({.name = "a", .start = 2, .stop = 1}), {"stops at 1", "2 s"});
  check_refused(with({.name = "a", .region = Ball<2>{{0.2, 0.1}, 0.05}}), {"no opening", "domain.low[0]"});
  check_refused(with({.name = "a"}), {"would give nothing", "(0, 0)"});
  check_refused([] { short_channel().add_damping_zone({{1, 0}, {2, 0}, 1}); }, {"(1, 0)", "beyond the domain"});
  Scene<2> closed = short_channel();
  CHECK(make("tpm", closed)->warnings().empty());
  closed.domain.high[0] = {};
  CHECK(make("tpm", closed)->warnings().at(0).find("outlet 'out'") != std::string::npos);
  check_refused(with({.name = "a", .velocity = {-1, 0}}), {"(-1, 0)", "not lead out"});
  check_refused(with({.name = "a", .velocity = {1, 0}, .depth = -1}), {"depth of inlet 'a' is -1"});
  check_refused(with({.name = "a", .axis = 1, .velocity = {0, 1}, .depth = 0.1}), {"floor or the lid"});
  const auto spoilt = [](const Point<2>&, double time) { return Point<2>{time < 0.01 ? 1 : NAN, 0}; };
  check_refused(with({.name = "a", .velocity = spoilt}), {"inlet 'a'", "nan", "finite"});
  check_refused([] { short_channel().add_outlet({"a", Ball<2>{{5, 5}, 1}}); }, {"outlet 'a'", "move it"});
  check_refused([] { short_channel().add_damping_zone({{1, 0}, {1, 0}, 1}); }, {"length of a damping zone is 0"});
  check_refused([] { short_channel().add_damping_zone({{0, 0}, {1, 0}}); }, {"rate of a damping zone is 0"});
  check_refused([] { mass_through(*make("tpm", short_channel()), "up"); }, {"'up'", "in, out"});
  check_refused([] { piston<2>("a", 0, SolitaryWave<2>{1, 0.9}); }, {"0.9 m high", "0.78"});
}
