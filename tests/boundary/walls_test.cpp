// Walls off the grid and moving frames, with both solvers.
#include <cmath>
#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

const std::array<std::string, 2> both_solvers{"vp-affine", "impm-affine"};

template <int Dim>
double rms_speed(const Simulation<Dim>& simulation) {
  return std::sqrt(2 * simulation.totals().kinetic_energy / simulation.totals().mass);
}

template <int Dim>
int count_in(const Simulation<Dim>& simulation, const Region<Dim>& region) {
  int count = 0;
  for (const ParticleView<Dim> p : simulation.particles()) count += region.contains(p.position()) ? 1 : 0;
  return count;
}

/// A tank within 3.2 m of the origin, which lies off the grid's lines, with water up to the origin.
template <int Dim>
Scene<Dim> half_full(const Region<Dim>& inside) {
  Scene<Dim> scene{{.size = Point<Dim>::Constant(8.8), .cell = 0.4, .origin = Point<Dim>::Constant(-4.33)}};
  scene.add_wall({"tank", outside(inside)});
  scene.fill(HalfSpace<Dim>{{}, Point<Dim>::Unit(Dim - 1)});
  return scene;
}

/// The mean of a gauge over the next `seconds`.
template <int Dim>
double mean_over(Simulation<Dim>& simulation, double seconds, const std::type_identity_t<Gauge<Dim>>& gauge) {
  double sum = 0;
  const double start = simulation.time();
  while (simulation.time() < start + seconds) {
    simulation.step();
    sum += gauge.read(simulation) * simulation.last_step();
  }
  return sum / (simulation.time() - start);
}

}  // namespace

TEST_CASE("still water stays still for 20 s in round and tilted tanks and around an obstacle") {
  const Ball<2> round{{}, 3.2};
  const Cylinder<2> tilted{{-1, -2.4}, {1, 2.4}, 1.9};
  const std::vector<Region<2>> tanks{round, tilted, round - Cylinder<2>{{-0.6, -1.8}, {0.5, -1.3}, 0.6}};
  for (const std::string& name : both_solvers) {
    for (const Region<2>& tank : tanks) {
      CAPTURE(name);
      CAPTURE(&tank - tanks.data());
      const auto water = make(name, half_full(tank));
      const double weight = 9.8 * water->totals().mass;
      water->advance_to(18);
      CHECK(mean_over(*water, 2, Force<2>{"", "tank", {0, -1}}) == near(weight, 0.01));
      CHECK(rms_speed(*water) < 0.001 * std::sqrt(9.8 * 3.2));
      CHECK(count_in<2>(*water, outside(tank)) == 0);
    }
  }
}

TEST_CASE("a sphere holds its water, and bears its weight and the hydrostatic pressure") {
  for (const std::string& name : both_solvers) {
    CAPTURE(name);
    const Ball<3> tank{{}, 3.2};
    const auto water = make(name, half_full<3>(tank));
    const Totals<3> first = water->totals();
    CHECK(first.volume == near(2 * std::numbers::pi / 3 * std::pow(3.2, 3), 0.005));
    water->advance_to(0.5);
    CHECK(mean_over(*water, 0.5, Force<3>{"", "tank", {0, 0, -1}}) == near(9.8 * first.mass, 0.01));
    CHECK(mean_over(*water, 0.3, WallPressure<3>{"", {1.92, 0, -2.56}}) == near(9800 * 2.56, 0.04));
    CHECK(mean_over(*water, 0.3, Moment<3>{"", "tank", {-1, 0, 0}, {0, 1, 0}}) == near(9.8 * first.mass, 0.01));
    CHECK(rms_speed(*water) < 0.001 * std::sqrt(9.8 * 3.2));
    CHECK(count_in<3>(*water, outside(tank)) == 0);
  }
}

TEST_CASE("a wall in 1D bears the column") {
  for (const std::string& name : both_solvers) {
    const auto water = make(name, half_full<1>(Box<1>{{-3.2}, {3.2}}));
    water->advance_to(1);
    CHECK(mean_over(*water, 1, Force<1>{"", "tank", {-1}}) == near(9.8 * water->totals().mass, 0.02));
  }
}

TEST_CASE("a region that tells only its inside makes the same wall") {
  const Ball<2> tank{{}, 3.2};
  const auto exact = make("impm-affine", half_full<2>(tank));
  const auto told = make("impm-affine", half_full<2>([&](const Point<2>& x) { return tank.distance(x) < 0; }));
  exact->advance_to(2);
  told->advance_to(2);
  CHECK(told->totals().mass == near(exact->totals().mass, 1e-4));
  CHECK(force_on(*told, "tank")[1] == near(force_on(*exact, "tank")[1], 1e-3));
  CHECK(rms_speed(*told) < 0.01);
}

TEST_CASE("no scheme lets a dam break through a ramp, a box or a moving piston") {
  Scene<2> scene = small_dam_break();
  const Region<2> fixed = HalfSpace<2>{{0.55, 0}, {-0.5, 1}} | Box<2>{{0.36, -1}, {0.46, 0.06}};
  scene.add_wall({.name = "fixed", .region = fixed, .friction = 0.1});
  scene.add_wall({"piston", HalfSpace<2>{{0.06, 0}, {1, 0}}, Harmonic<2>{{.sway = 0.05}, 2}});
  for (const auto& scheme : named_schemes<2>()) {
    CAPTURE(scheme.name);
    const auto water = scheme.make(scene);
    // The Gauss points take every cell that holds a point for full, and may break down once the water has splashed.
    const bool splashes = scheme.name != "gauss";
    int passed = 0;
    for (int tenth = 1; tenth <= (splashes ? 6 : 4); ++tenth) {
      water->advance_to(0.1 * tenth);
      passed += count_in<2>(
          *water, fixed | HalfSpace<2>{scene.walls()[1].motion.at(water->time()).to_world({0.06, 0}), {1, 0}});
    }
    CHECK(passed == 0);
    if (splashes) CHECK(top_speed(*water) < 6);
    CHECK(count_in<2>(*water, Box<2>{{0.46, 0}, {1, 1}}) > 20);
  }
}

TEST_CASE("a channel with no-slip walls off the grid has Poiseuille's flow") {
  constexpr double half = 0.05;
  Scene<2> scene{{.size = {0.04, 0.14}, .cell = 0.005, .origin = {0, -0.0713}}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.gravity = {8, 0};
  scene.add_wall(
      {.name = "both", .region = outside(Box<2>{{-1, -half}, {1, half}}), .no_slip = true, .separating = false});
  scene.fill(Box<2>::everywhere(), Liquid{.viscosity = 10});
  for (const std::string& name : both_solvers) {
    CAPTURE(name);
    const auto water = make(name, scene);
    water->advance_to(0.8);
    CHECK(water->sample({0.02, 0}).velocity[0] == near(1, 0.04));
    CHECK(force_on(*water, "both")[0] == near(8 * water->totals().mass, 0.01));
  }
}

TEST_CASE("a layer of water with Coulomb's friction speeds up as a block would") {
  Scene<2> scene{{.size = {0.16, 0.2}, .cell = 0.02}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.gravity = {5, -8};
  scene.add_wall({.name = "bed", .region = HalfSpace<2>{{0, 0.053}, {0, 1}}, .friction = 0.25});
  scene.fill(Box<2>{{0, 0}, {1, 0.15}}, Liquid{.viscosity = 5});
  for (const std::string& name : both_solvers) {
    CAPTURE(name);
    const auto water = make(name, scene);
    const auto speed_at = [&](double time) {
      water->advance_to(time);
      return water->totals().momentum[0] / water->totals().mass;
    };
    const double early = speed_at(0.3);
    CHECK((speed_at(0.8) - early) / 0.5 == near(5 - 0.25 * 8, 0.05));
  }
}

TEST_CASE(
    "water falls from a lid that separates, unless air would have to get there, and hangs from one that does not") {
  const auto fallen = [](const std::string& name, bool separating, const char* air = "off") {
    Scene<2> scene{{.size = {0.16, 0.6}, .cell = 0.02}};
    scene.add_wall({.name = "lid", .region = HalfSpace<2>{{0, 0.547}, {0, -1}}, .separating = separating});
    scene.fill(Box<2>{{0, 0.45}, {1, 1}}, {}, {.pressure = [](const Point<2>&) { return 0.0; }});
    const auto water = name == "vp-affine" ? make(name, scene, {{"tension", "5000"}, {"air", air}})
                                           : make(name, scene, {{"air", air}});
    const double first = water->totals().centre_of_mass[1];
    water->advance_to(0.2);
    return first - water->totals().centre_of_mass[1];
  };
  CHECK(fallen("impm-affine", true) == near(4.9 * 0.04, 0.15));
  CHECK(fallen("impm-affine", false) < 0.005);
  CHECK(fallen("vp-affine", true) == near(4.9 * 0.04, 0.15));
  CHECK(fallen("vp-affine", false) < 0.02);
  CHECK(fallen("impm-affine", true, "on") < 0.005);
  CHECK(fallen("vp-affine", true, "on") < 0.005);
}

TEST_CASE("a tank in its own frame and one that moves through the grid agree") {
  const Box<2> inside{{0, 0}, {0.8, 0.5}};
  const Motion<2> motion = Harmonic<2>{{.sway = 0.01, .heave = 0.01, .roll = 4}, 0.7, 0, {0.4, 0.4}, 0.5};
  for (const std::string& name : both_solvers) {
    CAPTURE(name);
    Scene<2> scene{{.size = {1.05, 0.75}, .cell = 0.025, .origin = {-0.125, -0.125}}};
    scene.fill(HalfSpace<2>{{0, 0.2}, {0, 1}}, Liquid{.sound_speed = 25});
    Scene<2> moving = scene;
    moving.add_wall({"tank", outside(inside), motion});
    scene.add_wall({"tank", outside(inside)});
    scene.frame = motion;
    const auto framed = make(name, scene);
    const auto moved = make(name, moving);
    double swing = 0;
    double gap = 0;
    for (int tenth = 1; tenth <= 20; ++tenth) {
      framed->advance_to(0.1 * tenth);
      moved->advance_to(0.1 * tenth);
      const Point<2> centre = framed->totals().centre_of_mass;
      swing = std::max(swing, std::abs(centre[0] - 0.4));
      gap = std::max(gap, (motion.at(moved->time()).to_drawn(moved->totals().centre_of_mass) - centre).norm());
    }
    CHECK(swing > 0.02);
    CHECK(gap < 0.1 * swing);
    const ContactPressure<2> gauge{"", {0, 0.05}};
    CHECK(mean_over(*moved, 0.2, gauge) == near(mean_over(*framed, 0.2, gauge), 0.05));
  }
}

TEST_CASE("a drop in a frame that turns about three axes flies straight in the world") {
  const Motion<3> motion = Harmonic<3>{{.surge = 0.05, .roll = 20, .pitch = -15, .yaw = 30}, 0.8, 30, {0.2, 0.3, 0.1}};
  Scene<3> scene{{.size = {2, 2, 2}, .cell = 0.1, .origin = {-1, -1, -1}}};
  scene.frame = motion;
  scene.add_material(Liquid{});
  const Particle<3> drop{.position = {0.31, -0.22, 0.43}, .velocity = {0.5, 0.4, 1}};
  const Point<3> start = motion.at(0).to_world(drop.position);
  const Point<3> velocity = motion.at(0).velocity_at(start) + motion.at(0).turned(drop.velocity);
  for (const std::string& name : both_solvers) {
    const auto flight = make(name, scene, {{"dt", "0.0005"}});
    flight->add_particles({drop});
    flight->advance_to(0.4);
    const Point<3> end = motion.at(0.4).to_world(flight->totals().centre_of_mass);
    CHECK((end - (start + velocity * 0.4 + scene.gravity * 0.08)).norm() < 2e-3);
  }
}

TEST_CASE("a face that two parts of a region share is no wall, and no crack") {
  const auto passed = [](const std::string& name, const Region<2>& solid) {
    Scene<2> scene{{.size = {1, 0.6}, .cell = 0.025, .origin = {-0.1, -0.1}}};
    scene.add_wall({"tank", solid});
    scene.fill(Box<2>{{0, 0}, {0.3, 0.2}}, Liquid{.sound_speed = 20});
    const auto water = make(name, scene);
    CHECK(water->warnings().empty());
    water->advance_to(0.35);
    return water->totals().centre_of_mass[0];
  };
  const Region<2> whole = outside(Box<2>{{0, 0}, {0.8, 0.4}});
  const Region<2> halves = outside(Box<2>{{0, 0}, {0.4, 0.4}} | Box<2>{{0.4, 0}, {0.8, 0.4}});
  const Region<2> bricks = (whole & Box<2>{{-1, -1}, {0.2, 1}}) | (whole & Box<2>{{0.2, -1}, {1, 1}});
  for (const std::string& name : both_solvers) {
    CAPTURE(name);
    const double expected = passed(name, whole);
    CHECK(passed(name, halves) == near(expected, 0.005));
    CHECK(passed(name, bricks) == near(expected, 0.005));
  }
}

TEST_CASE("water stays still by an obstacle that stands on the floor next to a periodic side") {
  Scene<2> scene{{.size = {0.4, 0.3}, .cell = 0.02}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.add_wall({"box", Box<2>{{0.01, 0}, {0.13, 0.09}}});
  scene.fill(Box<2>{{0, 0}, {1, 0.2}}, Liquid{.sound_speed = 20});
  for (const std::string& name : both_solvers) {
    CAPTURE(name);
    const auto water = make(name, scene);
    water->advance_to(1);
    CHECK(rms_speed(*water) < 0.015 * std::sqrt(9.8 * 0.2));
    CHECK(mean_over(*water, 0.3, Force<2>{"", "box", {0, -1}}) == near(9800 * 0.11 * 0.12, 0.1));
  }
}

TEST_CASE("a cup does not leak however thin its walls are, and thin ones are warned of") {
  for (const double cells : {0.1, 1.0, 3.0}) {
    for (const std::string& name : both_solvers) {
      CAPTURE(cells);
      const Box<2> hollow{{0.31, 0.11}, {0.61, 2}};
      const Point<2> thickness = Point<2>::Constant(0.025 * cells);
      Scene<2> scene{{.size = {1, 0.8}, .cell = 0.025}};
      scene.add_wall({"cup", Box<2>{hollow.low - thickness, {0.61 + thickness[0], 1}} - hollow});
      scene.fill(Box<2>{hollow.low, {0.5, 0.3}}, Liquid{.sound_speed = 25});
      const auto water = make(name, scene);
      REQUIRE(water->warnings().size() == (cells < 3 ? 1 : 0));
      if (cells < 3) CHECK(water->warnings()[0].starts_with("wall 'cup' is under 3 cells thick"));
      water->advance_to(cells < 3 ? 0.7 : 1.5);
      CHECK(count_in<2>(*water, outside(hollow)) == 0);
    }
  }
}

TEST_CASE("walls give the same bits on any number of threads and across a restart, with their gauges and maps") {
  Scene<2> scene = small_dam_break();
  scene.add_wall({.name = "ramp", .region = HalfSpace<2>{{0.2, 0}, {-0.3, 1}}, .friction = 0.2});
  scene.add_wall({"paddle", Ball<2>{{0.1, 0.3}, 0.06}, Harmonic<2>{{.heave = -0.05}, 3}});
  for (const std::string& name : both_solvers) {
    const Folder folder;
    const auto whole = make(name, scene);
    const auto resumed = make(name, scene);
    WallMaps<2> maps{folder.path / "whole", 1};
    WallMaps<2> later{folder.path / "resumed", 1};
    const auto go = [](Simulation<2>& water, WallMaps<2>& observer) {
      for (int step = 0; step < 30; ++step) {
        water.step();
        observer(water);
      }
    };
    go(*whole, maps);
    save_checkpoint(folder.path / "half", *whole, maps);
    load_checkpoint(folder.path / "half", *resumed, later);
    CHECK(force_on(*resumed, "ramp") == force_on(*whole, "ramp"));
    CHECK(force_on(*resumed, "ramp").norm() > 0);
    resumed->set_threads(3);
    go(*whole, maps);
    go(*resumed, later);
    CHECK(same_bits(*whole, *resumed));
    save_checkpoint(folder.path / "a", *whole, maps);
    save_checkpoint(folder.path / "b", *whole, later);
    CHECK(read_file(folder.path / "a") == read_file(folder.path / "b"));
    check_refused([&] { load_checkpoint(folder.path / "half", *make(name, small_dam_break())); }, {"walls was 2"});
  }
}

TEST_CASE("bad walls, and runs past the end of a motion, are refused") {
  Scene<2> scene = small_dam_break();
  const Ball<2> ball{{0.6, 0.1}, 0.06};
  check_refused([&] { scene.add_wall({"", ball}); }, {"empty or taken"});
  check_refused([&] { scene.add_wall({.name = "a", .region = ball, .friction = -1}); }, {"friction of wall 'a'", "-1"});
  check_refused([&] { scene.add_wall({.name = "a", .region = ball, .no_slip = true, .friction = 1}); }, {"choose one"});
  scene.add_wall({"ball", ball, Motion<2>{[](double) { return Pose<2>{}; }, 0.05}});
  check_refused([&] { scene.add_wall({"ball", ball}); }, {"'ball'", "taken"});
  const auto water = make("impm-affine", scene);
  check_refused([&] { force_on(*water, "bal"); }, {"'bal'", "one of: ball"});
  check_refused([&] { WallPressure<2>{"p", {0.6, 0.3}}(*water); }, {"'p'", "no wall"});
  check_refused([&] { WallPressure<2>{"p", {0.6, 0.3}, 0, "ball"}(*water); }, {"'p'", "0.14 m from wall 'ball'"});
  check_refused([&] { SurfaceHeight<2>{"h", {50, 0}, "ball"}(*water); }, {"'h'", "outside the domain"});
  check_refused([&] { water->add_particles({{.position = ball.centre}}); }, {"0.06 m deep in a wall"});
  check_refused([&] { run(*water, {.until = 0.06}); }, {"ends at 0.05 s", "0.06"});
  CHECK(water->steps() == 0);
  run(*water, {.until = 0.05});
  check_refused([&] { water->step(); }, {"ends at 0.05 s"});

  Scene<2> tight = small_dam_break();
  tight.add_wall({"tank", outside(tight.domain.box())});
  CHECK(make("vp-affine", tight)->warnings().at(0).find("leave 2 cells") != std::string::npos);

  Scene<2> tiny = small_dam_break();
  tiny.add_wall({"tank", outside(Box<2>{{-5, -5}, {800, 500}})});
  CHECK(make("vp-affine", tiny)->warnings().at(0).find("millimetres") != std::string::npos);
  tiny.add_wall({"lump", Ball<2>{{}, 600}});
  check_refused([&] { make("vp-affine", tiny); }, {"holds no particle", "no wall", "metres"});
}
