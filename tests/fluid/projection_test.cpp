// The incompressible solver against exact solutions, and in the situations that break projections.
#include <seiche/cases/cavity.hpp>
#include <seiche/cases/standing_wave.hpp>
#include <seiche/study/run_case.hpp>

#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

using Projected = scheme::ImpmAffine<2>;
const std::vector<std::string> both_projections{"impm", "impm-affine"};
const Start<2> weightless{.pressure = [](const Point<2>&) { return 0.0; }};

/// A pressure that is zero on a circle which no grid line follows, and not symmetric within it.
struct Disc {
  Point<2> centre{0.513, 0.471};
  double radius = 0.3631;

  [[nodiscard]] double level(const Point<2>& x) const { return (x - centre).norm() - radius; }
  [[nodiscard]] double pressure(const Point<2>& x) const {
    return 1000 * (radius * radius - (x - centre).dot(x - centre)) * std::exp(x[0] + 2 * x[1]);
  }
  /// Its gradient over the density, and a swirl without divergence, which the pressure must not see.
  [[nodiscard]] Point<2> force(const Point<2>& x) const {
    return Point<2>{1, 2} * pressure(x) / 1000 - (x - centre) * 2 * std::exp(x[0] + 2 * x[1]) + Point<2>{x[1], -x[0]};
  }

  /// Rings of particles whose volumes add up to the disc's.
  [[nodiscard]] std::vector<Particle<2>> particles(double spacing) const {
    std::vector<Particle<2>> all;
    const int rings = static_cast<int>(radius / spacing);
    for (int ring = 0; ring < rings; ++ring) {
      const double r = (ring + 0.5) * radius / rings;
      const int count = 6 * ring + 3;
      for (int i = 0; i < count; ++i) {
        const double angle = 2 * std::numbers::pi * (i + 0.37 * ring) / count;
        all.push_back({.position = centre + r * Point<2>{std::cos(angle), std::sin(angle)},
                       .volume = 2 * std::numbers::pi * r * radius / rings / count});
      }
    }
    return all;
  }
};

Scene<2> tank_with(const Box<2>& water, Boundary sides = Boundary::slip, const Start<2>& start = {}) {
  Scene<2> scene{{.size = {0.6, 0.6}, .cell = 0.025}};
  scene.domain.set_sides(sides);
  scene.fill(water, {}, start);
  return scene;
}

/// Counts its calls, and hands them on unless it only pretends to work.
struct CountingSolver : poisson::Solver {
  int* solves;
  bool honest;
  poisson::Multigrid inner;

  CountingSolver(int& counter, bool works) : solves{&counter}, honest{works} {}
  void prepare(const poisson::System& system) override { inner.prepare(system); }
  int solve(const poisson::System& system, std::span<const double> b, std::span<double> x,
            const poisson::Goal& goal) override {
    ++*solves;
    return honest ? inner.solve(system, b, x, goal) : 1;
  }
};

/// Closes the faces on the line x = 0.3.
struct Partition : Participant<2, double> {
  void add_pressure_terms(PressureTerms<2, double>& terms, const Step& /*step*/) override {
    for_each_node(into(terms.closed), [&](const Node<2>& cell) {
      if (cell.index()[0] == 12) terms.closed[cell][0] = 1;
    });
  }
};

}  // namespace

TEST_CASE("the pressure converges at second order under a curved surface off the grid lines") {
  const Disc disc;
  const std::vector<double> cells{1.0 / 16, 1.0 / 32, 1.0 / 64, 1.0 / 128};
  std::vector<double> errors;
  for (const double cell : cells) {
    Scene<2> scene{{.size = {1, 1}, .cell = cell}};
    scene.gravity = {};
    scene.body_force = [&](const Point<2>& x, const Point<2>&, double) { return disc.force(x); };
    scene.add_material(Liquid{});
    const auto simulation = make("impm-affine", scene, {{"poisson_tolerance", "1e-10"}, {"density_projection", "0"}});
    simulation->add_particles(disc.particles(cell / 6));
    simulation->step(1e-6);
    errors.push_back(error_norms(*simulation, [&](ParticleView<2> p) {
                       return disc.level(p.position()) < -0.1 ? p.pressure() - disc.pressure(p.position()) : 0;
                     }).maximum);
  }
  CAPTURE(detail::text(errors));
  CHECK(convergence_rate(cells, errors).value_or(0) > 1.9);
}

TEST_CASE_TEMPLATE("still water has the exact hydrostatic pressure, in the water and on the walls", Dimension,
                   std::integral_constant<int, 1>, std::integral_constant<int, 2>, std::integral_constant<int, 3>) {
  constexpr int dim = Dimension::value;
  const auto point = [](double across, double up) {
    return Point<dim>::from([&](int axis) { return axis == dim - 1 ? up : across; });
  };
  for (const std::string& scheme : both_projections) {
    for (const Boundary walls : {Boundary::slip, Boundary::no_slip, Boundary::separating}) {
      CAPTURE(scheme);
      Scene<dim> scene{{.size = point(0.25, 0.8), .cell = 0.05}};
      scene.domain.set_sides(walls);
      scene.fill(Box<dim>{{}, point(0.25, 0.6)}, Liquid{.sound_speed = 1});  // Which would crush compressible water.
      const auto simulation = make(scheme, scene, {{"poisson_tolerance", "1e-10"}});
      CHECK(simulation->totals().mass == near(1000 * point(0.25, 0.6).prod(), 1e-12));
      simulation->advance_to(1);
      CHECK(top_speed(*simulation) < 1e-7);
      CHECK(simulation->sample(point(0.12, 0.2)).pressure == near(9800 * 0.4, 1e-4));
      CHECK(WallPressure<dim>{"", point(0.1, 0)}(*simulation) == near(9800 * 0.6, 1e-6));
      if (dim > 1) CHECK(WallPressure<dim>{"", point(0.25, 0.16), 0.09}(*simulation) == near(9800 * 0.44, 0.005));
    }
  }
}

TEST_CASE("a closed, full tank stays still and keeps the level of its pressure, with either solver") {
  for (const std::string& scheme : both_projections) {
    for (const std::string solver : {"multigrid", "cholesky"}) {
      for (const Boundary walls : {Boundary::slip, Boundary::separating}) {
        const auto simulation = make(scheme, tank_with({{0, 0}, {1, 1}}, walls), {{"poisson_solver", solver}});
        simulation->advance_to(1);
        CHECK(top_speed(*simulation) < 1e-4);
        CHECK(simulation->sample({0.3, 0.2}).pressure == near(9800 * 0.4, 1e-3));
      }
    }
  }
}

TEST_CASE("water that slams to rest between separating walls keeps none of the slam's pressure") {
  const Start<2> moving{.velocity = [](const Point<2>&) { return Point<2>{1, 0}; }};
  const auto simulation = make("impm-affine", tank_with({{0, 0}, {1, 1}}, Boundary::separating, moving));
  simulation->advance_to(1);
  CHECK(simulation->sample({0.3, 0.2}).pressure == near(9800 * 0.4, 0.01));
}

TEST_CASE("spray slides on a slip floor, and a no-slip one drags it") {
  for (const Boundary floor : {Boundary::slip, Boundary::no_slip}) {
    const auto simulation = make("impm-affine", tank_with({{0.1, 0}, {0.11, 0.01}}, floor));
    (*simulation->particles().begin()).set_velocity({1, 0});
    simulation->advance_to(0.3);
    const double lost = 0.3 / (400 * simulation->scene().particle_spacing()[1]);
    CHECK(top_speed(*simulation) ==
          near(floor == Boundary::slip ? 1 : 1 / (1 + lost), 0.03));  // As a film, it feels its own slope.
    if (floor == Boundary::no_slip) CHECK(top_speed(*simulation) < 0.985);
  }
}

TEST_CASE("rearranging does not turn one liquid into another") {
  Scene<2> scene = tank_with({{0, 0}, {0.3, 0.3}});
  scene.fill([](const Point<2>& x) { return x.maxCoeff() > 0.3; }, Liquid{.density = 500});
  const auto simulation = make("impm", scene);
  simulation->advance_to(2);
  double heavy = 0;
  for (const auto p : simulation->particles()) heavy += p.material() == 0 ? p.volume() : 0;
  CHECK(heavy / simulation->totals().volume == near(0.25, 0.15));
}

TEST_CASE("a stirred, closed tank opens no hole, which would move the level of its pressure") {
  cases::Cavity cavity;
  cavity.common.cell = 0.04;
  const auto simulation = make("impm-affine", cavity.scene());
  double farthest = 0;
  run(*simulation, {.until = 20},
      [&](const Simulation<2>& now) { farthest = std::max(farthest, std::abs(now.sample({0.5, 0.2}).pressure)); });
  CHECK(farthest < 0.1 * 1000);  // A tenth of rho U^2; the corners are some 10 times that from the mean.
}

TEST_CASE("a pool rests while drops of any size fall on their parabola above it") {
  for (const std::string& scheme : both_projections) {
    CAPTURE(scheme);
    Scene<2> scene = tank_with({{0, 0}, {0.6, 0.1}});
    scene.fill(Ball<2>{{0.15, 0.45}, 0.08}, {}, weightless);
    scene.fill(Ball<2>{{0.45, 0.45}, 0.015}, {}, weightless);
    const auto simulation = make(scheme, scene);
    simulation->add_particles({{.position = {0.33, 0.57}}});
    const auto start = by_id(*simulation);
    simulation->advance_to(0.15);
    for (const auto& [id, p] : by_id(*simulation)) {
      const Point<2>& from = start.at(id).position;
      const bool drop = from[1] > 0.2;
      CHECK((p.position - from + Point<2>{0, drop ? 4.9 * 0.15 * 0.15 : 0}).norm() < 2e-5);
      CHECK(std::abs(p.pressure - (drop ? 0 : 9800 * (0.1 - from[1]))) < 70);
    }
  }
}

TEST_CASE("separate puddles each have their own pressure") {
  Scene<2> scene = tank_with({{0, 0}, {0.2, 0.2}});
  scene.fill(Box<2>{{0.4, 0}, {0.6, 0.1}});
  // A force that holds each against its own wall, and is the gradient of a pressure that is zero on its surface.
  scene.gravity = {};
  scene.body_force = [](const Point<2>& x, const Point<2>&, double) {
    return x[0] < 0.3 ? Point<2>{x[1] - 0.2, x[0] - 0.2} : Point<2>{0.1 - x[1], 0.4 - x[0]} * 3;
  };
  const auto simulation = make("impm-affine", scene);
  simulation->advance_to(0.05);
  CHECK(simulation->sample({0.05, 0.05}).pressure == near(1000 * 0.15 * 0.15, 0.03));
  CHECK(simulation->sample({0.55, 0.04}).pressure == near(3000 * 0.15 * 0.06, 0.03));
}

TEST_CASE("a solve that does not converge stops the run with its residual, whatever the solver claims") {
  check_refused([] { make("impm-affine", small_dam_break(), {{"poisson_iterations", "1"}})->step(); },
                {"step 1", "did not converge", "after 1 iterations", "residual is 0.", "poisson_tolerance"});
  int solves = 0;
  const auto with_own = [&](bool honest) {
    return Projected{
        small_dam_break(),
        {.fluid = {.own_poisson = [&, honest] { return std::make_unique<CountingSolver>(solves, honest); }}}};
  };
  Projected own = with_own(true);
  const auto built_in = make("impm-affine", small_dam_break());
  take_steps(own, 3);
  take_steps(*built_in, 3);
  CHECK(solves >= 3);
  CHECK(same_bits<2>(own, *built_in));
  check_refused([&] { with_own(false).step(); }, {"did not converge"});
}

TEST_CASE("water falls freely from a separating lid, and hangs from a slip one while no air can get in") {
  for (const std::string& scheme : both_projections) {
    const auto fall = [&](Boundary sides) {
      Scene<2> scene = tank_with({{0, 0.4}, {0.6, 0.6}}, sides, weightless);
      scene.air.sealed = sides == Boundary::slip;
      const auto simulation = make(scheme, scene);
      simulation->advance_to(0.2);
      return 0.5 - simulation->totals().centre_of_mass[1];
    };
    CAPTURE(scheme);
    CHECK(fall(Boundary::separating) == near(4.9 * 0.2 * 0.2, 0.02));
    CHECK(std::abs(fall(Boundary::slip)) < 1e-4);
  }
}

TEST_CASE("a separating wall does not pull where a slip wall does") {
  const auto least_pressure = [](Boundary walls) {
    Scene<2> scene = small_dam_break();
    scene.domain.set_sides(walls);
    double least = 0;
    run(*make("impm-affine", scene, {{"air", "off"}}), {.until = 2}, [&](const Simulation<2>& now) {
      for (int k = 1; k < 32; ++k) {
        for (const Point<2>& place : {Point<2>{0.8, k / 64.0}, Point<2>{k / 40.0, 0}, Point<2>{k / 40.0, 0.5}})
          least = std::min(least, WallPressure<2>{"", place}(now));
      }
    });
    return least / (9800 * 0.3);
  };
  CHECK(least_pressure(Boundary::separating) > -0.01);
  CHECK(least_pressure(Boundary::slip) < -0.02);
}

TEST_CASE("water drains through an open side, and what leaves is counted") {
  Scene<2> scene = tank_with({{0, 0}, {0.6, 0.2}});
  scene.domain.high[0] = {Boundary::open};
  const auto simulation = make("impm-affine", scene);
  simulation->advance_to(0.3);
  // Ritter's discharge, until the wave returns from the far wall; a deep start is a little slower or faster.
  CHECK(simulation->escaped().mass == near(1000 * 8 / 27.0 * 0.2 * std::sqrt(9.8 * 0.2) * 0.3, 0.2));
  CHECK(simulation->escaped().mass + simulation->totals().mass == near(120, 1e-12));
}

TEST_CASE("the walls take the impulse that the incompressible water loses") {
  for (const Boundary walls : {Boundary::slip, Boundary::no_slip}) {
    Scene<2> scene = small_dam_break();
    scene.domain.set_sides(walls);
    const auto simulation = make("impm-affine", scene, {{"dt", "0.002"}});
    const double weight = 9.8 * simulation->totals().mass;
    Point<2> impulse;
    for (int step = 0; step < 100; ++step) {
      simulation->step();
      Point<2> force{0, -weight};
      for (int side = 0; side < 4; ++side)
        force = force - side_force(*simulation, side / 2, static_cast<End>(side % 2));
      impulse = impulse + force * (step == 0 ? 0.001 : 0.002);
    }
    CHECK((simulation->totals().momentum - impulse).norm() < 0.02 * weight * 0.2);
  }
}

TEST_CASE("a light liquid rests on a heavy one, and an internal wave has the period of two layers") {
  constexpr double k = std::numbers::pi / 0.6;
  Scene<2> scene{{.size = {0.6, 0.6}, .cell = 0.02}};
  const auto mode = [](const Point<2>& x) {
    const double y = std::min(x[1], 0.6 - x[1]);
    return Point<2>{(x[1] < 0.3 ? -1 : 1) * std::sin(k * x[0]) * std::cosh(k * y),
                    std::cos(k * x[0]) * std::sinh(k * y)} *
           0.005;
  };
  scene.fill(Box<2>{{0, 0}, {0.6, 0.6}}, Liquid{.density = 500}, {.velocity = mode});
  scene.fill(Box<2>{{0, 0}, {0.6, 0.3}}, Liquid{.density = 1000}, {.velocity = mode});
  const auto simulation = make("impm-affine", scene);
  const double period = 2 * std::numbers::pi / std::sqrt(9.8 * k * std::tanh(k * 0.3) / 3);
  Series centre;
  run(*simulation, {.until = 3 * period},
      [&](const Simulation<2>& now) { centre.add(now.time(), now.totals().centre_of_mass[0]); });
  CHECK(fit_wave(centre, period).value_or(WaveFit{}).period == near(period, 0.06));
  CHECK(side_force(*simulation, 1, End::low)[1] + side_force(*simulation, 1, End::high)[1] ==
        near(-9.8 * simulation->totals().mass, 0.005));
}

TEST_CASE("viscosity limits the step, and a longer one is refused") {
  Scene<2> scene{{.size = {0.4, 0.4}, .cell = 0.02}};
  scene.fill(Box<2>{{0, 0}, {0.2, 0.2}}, Liquid{.viscosity = 200});
  scene.jitter = 0.3;
  for (const auto& [scheme, number] : {std::pair{"impm", 0.125}, std::pair{"impm-affine", 0.3}}) {
    for (const Boundary walls : {Boundary::slip, Boundary::no_slip}) {
      scene.domain.set_sides(walls);
      const auto simulation = make(scheme, scene);
      const double longest = number * 0.02 * 0.02 / 0.2;
      CHECK(simulation->stable_step() < longest);
      check_refused([&] { simulation->step(1.1 * longest); }, {"dt is", "stable"});
      for (int step = 0; step < 2000; ++step) simulation->step(longest);
      CHECK(top_speed(*simulation) < 9.8 * 0.2 * 0.2 / 0.2);  // The speed at which viscosity carries the weight.
    }
  }
}

TEST_CASE("faces that a participant closes hold back the water behind them") {
  const auto moved = [](bool partitioned) {
    Projected stepper{tank_with({{0, 0}, {0.3, 0.3}})};
    if (partitioned) stepper.add(Partition{});
    stepper.advance_to(0.2);
    return stepper.totals().centre_of_mass[0] - 0.15;
  };
  CHECK(moved(false) > 0.04);
  CHECK(std::abs(moved(true)) < 0.001);
}

TEST_CASE("rearranging refills a cavity and thins a crowd, with new ids, and the density projection does so without") {
  const auto disturbed = [](const std::string& scheme, const std::map<std::string, std::string>& settings) {
    auto simulation = make(scheme, tank_with({{0, 0}, {0.6, 0.4}}), settings);
    for (const auto p : simulation->particles()) {  // Empties two cells into a third.
      if (Box<2>{{0.3, 0.2}, {0.35, 0.225}}.distance(p.position()) < 0)
        p.set_position({0.285 + (p.position()[0] - 0.3) / 5, p.position()[1]});
    }
    return simulation;
  };
  const auto spread = [](const Simulation<2>& simulation) {
    return simulation.sample({0.29, 0.21}).fraction - simulation.sample({0.33, 0.21}).fraction;
  };
  const auto tagged = disturbed("impm", {});
  const auto first = by_id(*tagged);
  CHECK(spread(*tagged) > 0.8);
  for (const auto p : tagged->particles()) {  // Within reach of the empty cells, which are then no air.
    if (Box<2>{{0.3, 0.2325}, {0.35, 0.2375}}.distance(p.position() + Point<2>{0, 0.003}) < 0)
      p.set_position({p.position()[0], 0.226});
  }
  tagged->step();
  const auto second = by_id(*tagged);
  CHECK(second.size() == first.size());
  CHECK(std::ranges::count_if(second, [&](const auto& entry) { return !first.contains(entry.first); }) == 12);
  CHECK(std::abs(spread(*tagged)) < 0.1);

  const auto projected = disturbed("impm-affine", {});
  const auto left = disturbed("impm-affine", {{"density_projection", "0"}});
  take_steps(*projected, 40);
  take_steps(*left, 40);
  CHECK(std::abs(spread(*projected)) < 0.25);
  CHECK(spread(*left) > 0.8);
}

TEST_CASE("a share of PIC that follows the step keeps a wave's damping when the step shrinks") {
  const auto loss = [](const Overrides& set) {
    return run_case(cases::StandingWave{}, named_scheme<2>("impm-affine"), {.set = set, .snapshots = 0})
        .measure("loss")
        .value_or(NAN);
  };
  const double usual = loss({});
  CHECK(loss({{"cfl", "0.125"}}) > 2 * usual);
  CHECK(loss({{"cfl", "0.125"}, {"pic_time", "0.016"}}) == near(usual, 0.25));
}
