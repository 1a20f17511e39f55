// Trapped air, suction and the lid, with both recommended schemes.
#include <seiche/cases/cushion.hpp>

#include "support.hpp"

using namespace support;

namespace air_test {

constexpr std::array both{"impm-affine", "vp-affine"};

template <int Dim>
Point<Dim> upright(double across, double up) {
  Point<Dim> made = Point<Dim>::Constant(across);
  made[Dim - 1] = up;
  return made;
}

/// A weightless slug 0.2 m long meets a cushion at 1 m/s. The longer cushions reach beyond the water's blocks.
template <int Dim>
Scene<Dim> slug(double cushion) {
  Scene<Dim> scene{{.size = upright<Dim>(0.08, cushion + 0.4), .cell = 0.02}};
  scene.gravity = {};
  scene.fill(Box<Dim>{upright<Dim>(0, cushion), upright<Dim>(0.08, cushion + 0.2)}, Liquid{.sound_speed = 200},
             {.velocity = [](const Point<Dim>&) { return upright<Dim>(0, -1); }});
  return scene;
}

template <int Dim>
void check_cushion(const Scene<Dim>& scene, double cushion) {
  for (const std::string name : both) {
    CAPTURE(Dim);
    CAPTURE(name);
    CAPTURE(cushion);
    const auto water = make(name, scene);
    double in_air = 0;
    double on_floor = 0;
    while (water->totals().momentum[Dim - 1] < 0.2 * water->totals().mass) {
      water->step();
      in_air = std::max(in_air, PocketPressure<Dim>{"air", upright<Dim>(0.04, 0.01)}(*water));
      on_floor = std::max(on_floor, WallPressure<Dim>{"floor", upright<Dim>(0.04, 0)}(*water));
    }
    const double peak = detail::cushion_pressure(scene.air, cushion, 1000 * 0.2 / 2);
    CHECK(in_air == near(peak, 0.03));
    CHECK(on_floor == near(peak, 0.03));
  }
}

TEST_CASE("a cushion of air stops a slug at Bagnold's pressure") {
  check_cushion(slug<1>(0.1), 0.1);
  check_cushion(slug<3>(0.1), 0.1);
  check_cushion(slug<3>(0.8), 0.8);
  Scene<2> scene = slug<2>(0.2);
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.air = {.pressure = 2e4, .exponent = 1};
  check_cushion(scene, 0.2);
}

TEST_CASE("air at the top is ambient unless the scene seals it, and then an inlet compresses it") {
  Scene<2> scene{{.size = {0.4, 1.2}, .cell = 0.04}};
  scene.fill(Box<2>{{0, 0}, {0.4, 0.24}});
  scene.add_inlet({.name = "pump", .axis = 1, .velocity = Point<2>{0, 0.1}});
  for (const std::string name : both) {
    CAPTURE(name);
    scene.air.sealed = false;
    const auto open = make(name, scene);
    open->advance_to(0.1);
    CHECK(open->pockets().empty());

    scene.air.sealed = true;
    const auto sealed = make(name, scene);
    sealed->advance_to(0.6);
    CHECK(PocketVolume<2>{}(*sealed) == near(0.4 * 0.9, 0.01));
    CHECK(PocketPressure<2>{}(*sealed) == near(101325 * (std::pow(0.96 / 0.9, 1.4) - 1), 0.08));
  }
}

/// A box that is open below holds 0.2 by 0.12 m of air, with its mouth 0.36 m under water.
Scene<2> bell(bool as_body) {
  Scene<2> scene{{.size = {0.6, 0.72}, .cell = 0.02}};
  if (as_body) {
    const BodySurface<2> shape = polygon(
        {{0.14, 0.16}, {0.2, 0.16}, {0.2, 0.36}, {0.4, 0.36}, {0.4, 0.16}, {0.46, 0.16}, {0.46, 0.42}, {0.14, 0.42}});
    scene.add_body(
        RigidBody<2>{{.name = "bell", .shape = shape, .locked = {.sway = true, .heave = true, .roll = true}}});
  } else {
    scene.add_wall({"bell", Box<2>{{0.14, 0.16}, {0.46, 0.42}} - Box<2>{{0.2, 0}, {0.4, 0.36}}});
  }
  scene.fill(Box<2>{{0, 0}, {0.6, 0.6}} - Box<2>{{0.2, 0.24}, {0.4, 0.36}}, Liquid{},
             {.pressure = [](const Point<2>& x) { return 9800 * (0.6 - x[1]); }});
  return scene;
}

TEST_CASE("air in a bell lifts it, as a wall and as a body") {
  for (const std::string name : both) {
    for (const bool as_body : {false, true}) {
      CAPTURE(name);
      CAPTURE(as_body);
      const auto water = make(name, bell(as_body));
      Recorder<2> gauges{{Force<2>{"lift", "bell", {0, 1}}, PocketPressure<2>{"air", Point<2>{0.3, 0.3}}}};
      run(*water, {.until = 0.3}, gauges);
      CHECK(gauges["air"].mean(0.05, 0.3) == near(9800 * 0.36, 0.05));
      CHECK(gauges["lift"].mean(0.05, 0.3) == near(9800 * (0.32 * 0.26 - 0.2 * 0.08), 0.05));
      CHECK(PocketVolume<2>{"none", Point<2>{0.3, 0.7}}(*water) == 0);
    }
  }
  check_refused([&] { static_cast<void>(pocket_at(*make("impm-affine", bell(false)), Point<2>{3, 0})); },
                {"(3, 0)", "move it"});
}

TEST_CASE("a bubble keeps its air as it splits, has frames, and restarts with the same bits") {
  Scene<2> scene{{.size = {0.6, 0.9}, .cell = 0.02}};
  scene.fill(Box<2>{{0, 0}, {0.6, 0.8}} - Ball<2>{{0.3, 0.2}, 0.1});
  const auto amount = [](const Simulation<2>& water) {
    double sum = 0;
    for (const Pocket<2>& pocket : water.pockets()) sum += pocket.amount;
    return sum;
  };
  for (const std::string name : both) {
    CAPTURE(name);
    const Folder folder;
    const auto water = make(name, scene);
    water->step();
    const double first = amount(*water);
    CHECK(PocketPressure<2>{}(*water) == near(9800 * 0.6, 0.1));
    std::size_t most = 0;
    run(*water, {.until = 0.45}, VtkSeries{folder.path, 0.2},
        [&](const Simulation<2>& now) { most = std::max(most, now.pockets().size()); });
    CHECK(most >= (name == "impm-affine" ? 2 : 1));  // The other splits later.
    CHECK(amount(*water) == near(first, 0.03));
    CHECK(read_file(folder.path / "air_00002.vtu").find("Name=\"pocket\"") != std::string::npos);

    save_checkpoint(folder.path / "saved", *water);
    const auto again = make(name, scene);
    load_checkpoint(folder.path / "saved", *again);
    take_steps(*water, 25);
    take_steps(*again, 25);
    CHECK(same_bits(*water, *again));
  }
}

/// A tube that is sealed above stands full of water over an open floor.
double fall_of_column(const std::string& name, double ambient, const std::map<std::string, std::string>& set = {}) {
  Scene<2> scene{{.size = {0.08, 1}, .cell = 0.02}};
  scene.domain.low[1] = {Boundary::open};
  scene.air = {.pressure = ambient, .vapour_pressure = 0, .sealed = true};
  scene.fill(Box<2>{{0, 0.4}, {0.08, 1}}, Liquid{},
             {.pressure = [=](const Point<2>& x) { return std::max(9800 * (0.4 - x[1]), -ambient); }});
  const auto water = make(name, scene, set);
  water->advance_to(0.2);
  return 0.7 - water->totals().centre_of_mass[1];
}

TEST_CASE("water hangs by suction where no air can reach, until it tears at its vapour pressure") {
  for (const std::string name : both) {
    CAPTURE(name);
    CHECK(std::abs(fall_of_column(name, 101325)) < 0.01);
    CHECK(fall_of_column(name, 2940) == near(9.8 / 2 * 0.2 * 0.2 / 2, 0.3));  // The air bears half of its weight.
  }
  CHECK(fall_of_column("vp-affine", 101325, {{"air", "off"}}) > 0.15);
}

TEST_CASE("water falls from the default lid, and a drop starts without pressure") {
  Scene<2> layer{{.size = {0.4, 0.8}, .cell = 0.04}};
  layer.fill(Box<2>{{0, 0.68}, {0.4, 0.8}});
  Scene<2> drop{{.size = {1, 1.6}, .cell = 0.04}};
  drop.fill(Box<2>{{0, 0}, {1, 0.2}} | Ball<2>{{0.5, 1.2}, 0.2});
  for (const std::string name : both) {
    CAPTURE(name);
    const auto water = make(name, layer);
    water->advance_to(0.2);
    CHECK(water->totals().momentum[1] / water->totals().mass == near(-9.8 * 0.2, 0.02));
    CHECK(0.74 - water->totals().centre_of_mass[1] == near(9.8 * 0.2 * 0.2 / 2, 0.02));
    for (const auto& [id, p] : by_id(*make(name, drop))) REQUIRE((p.pressure == 0) == (p.position[1] > 0.2));
  }
}

TEST_CASE("a sealed vessel keeps its pressure, and pumping into a full one stops the run") {
  Scene<2> vessel{{.size = {0.4, 0.4}, .cell = 0.02}};
  vessel.gravity = {};
  vessel.add_wall({"paddle", Cylinder<2>{{0.1, 0.17}, {0.3, 0.23}, 0.035},
                   Harmonic<2>{.amplitude = {.roll = 30}, .frequency = 1, .centre = {0.2, 0.2}, .ramp = 0.5}});
  vessel.fill(vessel.domain.box(), Liquid{}, {.pressure = [](const Point<2>&) { return 5000.0; }});

  Scene<2> pumped{{.size = {1, 0.4}, .cell = 0.04}};
  pumped.add_wall({"gate", Box<2>{{0.4, -0.2}, {0.6, 0.6}}});
  pumped.fill(Box<2>{{0, 0}, {0.4, 0.36}});
  pumped.add_inlet({.name = "pump", .velocity = Point<2>{0.4, 0}, .depth = 0.12});
  for (const std::string name : both) {
    CAPTURE(name);
    const auto water = make(name, vessel);
    const auto mean_pressure = [](const Simulation<2>& now) {
      double sum = 0;
      for (const ParticleView<2> p : now.particles()) sum += p.pressure() * p.mass();
      return sum / now.totals().mass;
    };
    Recorder<2> gauges{{Gauge<2>{"pressure", mean_pressure}}, 0.01};
    run(*water, {.until = 0.8}, gauges);
    CHECK(gauges["pressure"].mean(0.2, 0.8) == near(5000, 0.02));
    check_refused([&] { make(name, pumped)->advance_to(1); }, {"closed space", "add an outlet"});
  }
}

TEST_CASE("the air in a closed tank that sways through the grid keeps its pressure") {
  Scene<2> scene{{.size = {2.08, 1.52}, .cell = 0.04, .origin = {-0.16, -0.16}}};
  scene.add_wall({"tank", outside(Box<2>{{0, 0}, {1.73, 1.2}}),
                  Harmonic<2>{.amplitude = {.sway = 0.032}, .frequency = 0.77, .ramp = 0.5}});
  scene.fill(HalfSpace<2>{{0, 0.6}, {0, 1}});
  for (const std::string name : both) {
    CAPTURE(name);
    const auto water = make(name, scene);
    Recorder<2> gauges{{PocketPressure<2>{"air"}}};
    run(*water, {.until = name == "vp-affine" ? 1.2 : 3}, gauges);
    CHECK(water->pockets().size() == 1);
    CHECK(std::ranges::max(gauges["air"].values) < 100);
    CHECK(std::ranges::min(gauges["air"].values) > -100);
  }
}

TEST_CASE("a bad atmosphere is refused") {
  Scene<2> scene = small_dam_break();
  scene.air.vapour_pressure = 2e5;
  check_refused([&] { make("impm-affine", scene); }, {"air.vapour_pressure", "101325"});
}

}  // namespace air_test
