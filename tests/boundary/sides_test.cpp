#include "support.hpp"

using namespace support;

namespace {

const auto unpressed = [](const Point<2>&) { return 0.0; };

/// A drop that is thrown straight up at `speed`.
Scene<2> jet(const Side<2>& top, double speed) {
  Scene<2> scene{{.size = {0.6, 0.6}, .cell = 0.025}};
  scene.domain.high[1] = top;
  scene.fill(Box<2>{{0.2, 0.2}, {0.4, 0.5}}, {},
             {.velocity = [=](const Point<2>&) { return Point<2>{0, speed}; }, .pressure = unpressed});
  return scene;
}

}  // namespace

TEST_CASE("what the water gains in momentum is gravity's impulse less the walls'") {
  // A background pressure keeps it only as well as the particles integrate its gradient.
  for (const auto& each :
       {std::pair{"wcmpm", ""}, {"vp-gimp", ""}, {"mls-mpm", ""}, {"vp-affine", "off"}, {"vp-affine", "on"}}) {
    const char* const scheme = each.first;
    const char* const air = each.second;
    std::map<std::string, std::string> set{{"dt", "2e-4"}};
    if (!std::string_view{air}.empty()) set["air"] = air;

    INFO(std::string{scheme}, " ", std::string{air});
    for (const Boundary walls : {Boundary::slip, Boundary::no_slip, Boundary::separating}) {
      // The sides take no load from the background's error, nor from the normal stress of eddies.
      const double tolerance = std::string_view{air} == "on"                                  ? 2e-3
                               : std::string_view{air} == "off" && walls == Boundary::no_slip ? 1e-4
                                                                                              : 1e-8;
      Scene<2> scene = small_dam_break();
      scene.domain.set_sides(walls);
      const auto simulation = make(scheme, scene, set);
      take_steps(*simulation, 200);
      const Totals<2> before = simulation->totals();
      const auto total_force = [&] {
        Point<2> sum = scene.gravity * before.mass;
        for (int side = 0; side < 4; ++side) sum -= side_force(*simulation, side / 2, static_cast<End>(side % 2));
        return sum;
      };
      const Point<2> last = total_force();
      simulation->step();
      const Point<2> force = total_force() + (total_force() - last) * (simulation->loads().synchronous ? 0.5 : 0);
      CHECK(((simulation->totals().momentum - before.momentum) / 2e-4 - force).norm() < tolerance * before.mass * 9.8);
    }
  }
}

TEST_CASE_TEMPLATE("still water presses on the walls hydrostatically", Dimension, std::integral_constant<int, 2>,
                   std::integral_constant<int, 3>) {
  constexpr int dim = Dimension::value;
  const auto point = [](double x, double y, double z) {
    return Point<dim>::from([&](int axis) { return axis == 0 ? x : axis == dim - 1 ? z : y; });
  };
  Scene<dim> scene{{.size = point(0.3, 0.25, 0.8), .cell = 0.05}};
  scene.fill(Box<dim>{{}, point(0.3, 0.25, 0.6)});
  const auto simulation = make("vp-affine", scene);
  simulation->advance_to(0.2);
  CHECK(top_speed(*simulation) < 1e-3);
  CHECK(SideForce<dim>{"", 0, End::high}(*simulation) == near(9800 * 0.18 * (dim == 3 ? 0.25 : 1), 0.01));
  CHECK(WallPressure<dim>{"", point(0.3, 0.11, 0.16), 0.09}(*simulation) == near(9800 * 0.44, 0.01));
  CHECK(WallPressure<dim>{"", point(0, 0, 0.3)}(*simulation) == near(9800 * 0.3, 0.01));
  CHECK(WallPressure<dim>{"", point(0.02, 0.25 / 2, 0), 0.2}(*simulation) == near(9800 * 0.6, 0.01));
  CHECK(WallPressure<dim>{"", point(0.3, 0.1, 0.75), 0.02}(*simulation) == 0);
}

TEST_CASE("particles on each face and corner of the tank, or one rounding step outside, are kept") {
  Scene<3> scene{{.size = {0.8, 0.35, 0.6}, .cell = 0.05, .origin = {-0.1, 0.3, 7}}};
  scene.add_material(Liquid{});
  std::vector<Particle<3>> particles;
  for (const bool outside : {false, true}) {
    for (int way = 0; way < 27; ++way) {
      const Index<3> where = detail::unflatten<3>(way, 3);
      const auto position = Point<3>::from([&](int axis) {
        const double exact = scene.domain.origin[axis] + scene.domain.size[axis] * where[axis] / 2;
        return outside && where[axis] != 1 ? std::nextafter(exact, 100 * (where[axis] - 1)) : exact;
      });
      particles.push_back({.position = position, .velocity = Point<3>(where - 1)});
    }
  }
  for (const auto& scheme : named_schemes<3>()) {
    CAPTURE(scheme.name);
    const auto simulation = scheme.make(scene);
    simulation->add_particles(particles);
    take_steps(*simulation, 10);
    CHECK(simulation->particles().size() == particles.size());
    for (const auto p : simulation->particles()) CHECK(scene.domain.box().distance(p.position()) <= 0);
  }
}

TEST_CASE("a jet through an open top is removed and counted, or stops the run") {
  const auto simulation = make("vp-affine", jet({Boundary::open}, 2));
  const double mass = simulation->totals().mass;
  const auto count = static_cast<std::int64_t>(simulation->particles().size());
  simulation->advance_to(0.25);
  // It rises by v^2 / 2g = 0.204 m, so the top 0.104 m leave: 8 rows of 24.
  CHECK(simulation->escaped().particles == count / 3);
  CHECK(std::ssize(simulation->particles()) == count - count / 3);
  CHECK(simulation->escaped().mass + simulation->totals().mass == near(mass, 1e-13));

  const auto strict = make("vp-affine", jet({.boundary = Boundary::open, .escape = Escape::stop}, 2));
  check_refused([&] { strict->advance_to(0.25); }, {"step", "16 particles", "mass of 2.5", "open side domain.high[1]"});
  CHECK(std::ssize(by_id(*strict)) == count);
}

TEST_CASE("a run carries on when no particles are left") {
  for (const std::string scheme : {"vp-affine", "impm", "impm-affine"}) {
    const auto simulation = make(scheme, jet({Boundary::open}, 8));
    simulation->advance_to(0.2);
    CHECK(simulation->particles().empty());
    CHECK(simulation->totals().kinetic_energy == 0);
    CHECK(Front<2>{}(*simulation) == 0);
  }
}

TEST_CASE("water that hits a lid does not hang there") {
  for (const Boundary lid : {Boundary::slip, Boundary::separating}) {
    for (const std::string scheme : {"vp-affine", "vp-gimp", "impm", "impm-affine"}) {
      CAPTURE(scheme);
      Scene<2> scene = jet({lid}, 3);
      scene.domain.cell = 0.05;
      const auto simulation = make(scheme, scene);
      simulation->advance_to(0.1);
      CHECK(Front<2>{"", 1}(*simulation) > 0.575);
      simulation->advance_to(3);
      CHECK(Front<2>{"", 1}(*simulation) < 0.5);
    }
  }
}

TEST_CASE("a separating wall lets water that bears tension leave freely, and a slip wall holds it back") {
  const auto speed_left = [](Boundary floor) {
    Scene<1> scene{{.size = {1}, .cell = 0.02}};
    scene.gravity = {};
    scene.domain.low[0] = {floor};
    scene.fill(Box<1>{{0}, {0.4}}, {}, {.velocity = [](const Point<1>&) { return Point<1>{0.2}; }});
    const auto simulation = make("vp-affine", scene, {{"tension", "1e5"}});
    simulation->advance_to(0.4 / 50);
    return simulation->totals().momentum[0] / simulation->totals().mass;
  };
  CHECK(speed_left(Boundary::separating) == near(0.2, 1e-10));
  CHECK(std::abs(speed_left(Boundary::slip)) < 0.02);  // The wave of tension has just stopped all of it.
}

TEST_CASE("a closed tank full of water stays still") {
  Scene<2> scene{{.size = {0.3, 0.3}, .cell = 0.05}};
  scene.fill(scene.domain.box());
  const auto simulation = make("vp-affine", scene);
  simulation->advance_to(0.5);
  CHECK(top_speed(*simulation) < 1e-3);
}

TEST_CASE("a flow does not notice where a periodic side cuts it") {
  const auto energy_after = [](const std::string& scheme, int cells, double offset) {
    const double length = 0.025 * cells;
    Scene<2> scene{{.size = {length, 0.4}, .cell = 0.025}};
    scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
    scene.fill([=](const Point<2>& x) { return std::abs(std::remainder(x[0] - offset, length)) < 0.1 && x[1] < 0.2; },
               {}, {.velocity = [](const Point<2>&) { return Point<2>{1.3, 0}; }});
    const auto simulation = scheme == "impm-affine"
                                ? make(scheme, scene, {{"dt", "3.4e-3"}, {"poisson_solver", "cholesky"}})
                                : make(scheme, scene, {{"dt", "1.7e-4"}});
    run(*simulation, {.until = 0.068});
    return simulation->totals().kinetic_energy;
  };
  for (const std::string scheme : {"foal1", "vp-gimp", "vp-affine", "impm-affine"}) {
    CAPTURE(scheme);
    const double allowed = scheme == "foal1" ? 1e-5 : 1e-7;  // In a level row, rounding decides where FOAL1 acts.
    for (const int cells : {33, 36, 40})
      CHECK(energy_after(scheme, cells, -0.1) == near(energy_after(scheme, cells, 0.3), allowed));
  }
}

TEST_CASE("a uniform stream stays uniform in a periodic tank of any length") {
  for (const int cells : {1, 2, 5, 8, 10}) {
    Scene<2> scene{{.size = {0.05 * cells, 0.4}, .cell = 0.05}};
    scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
    scene.fill(Box<2>{{0, 0}, {1, 0.2}}, {}, {.velocity = [](const Point<2>&) { return Point<2>{1, 0}; }});
    for (const std::string scheme : {"vp-affine", "impm", "impm-affine"}) {
      const auto simulation = make(scheme, scene);
      simulation->advance_to(0.5);
      const auto error = [](ParticleView<2> p) { return (p.velocity() - Point<2>{1, 0}).norm(); };
      CHECK(error_norms(*simulation, error).maximum < 0.002);
    }
  }
}
