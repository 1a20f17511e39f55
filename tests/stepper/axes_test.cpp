// Every pair of policies from two axes runs, in the named schemes or in these further steppers.
#include <set>

#include "support.hpp"

using namespace support;

namespace {

using Combination = std::vector<std::string>;

Combination policies_of(const std::string& method, int dimension) {
  Combination policies{std::to_string(dimension) + "D"};
  std::istringstream names{method};
  for (std::string name; std::getline(names >> std::ws, name, ',');) policies.push_back(name);
  return policies;
}

/// A column of water is thrown at the floor. It must keep its mass, gain no energy, and be stopped by the floor;
/// and then by one that is a wall off the grid.
template <int Dim>
Combination exercise(const AnyScheme<Dim>& scheme) {
  Scene<Dim> scene{{.size = Point<Dim>::Constant(0.5), .cell = 0.05}};
  scene.jitter = 0.1;
  scene.fill(Box<Dim>{{}, Point<Dim>::Constant(0.3)}, {},
             {.velocity = [](const Point<Dim>&) { return -Point<Dim>::Unit(Dim - 1); }});
  const auto simulation = scheme.make(scene);
  CAPTURE(simulation->method());
  const Totals<Dim> before = simulation->totals();
  take_steps(*simulation, 15);
  CHECK(simulation->totals().mass == near(before.mass, keeps_mass(*simulation) ? 1e-6 : 0.1));
  CHECK(simulation->totals().momentum[Dim - 1] > 0.75 * before.momentum[Dim - 1]);
  take_steps(*simulation, 50);
  CHECK(Energy<Dim>{}(*simulation) < 1.05 * (before.kinetic_energy + before.potential_energy));

  // In 3D the tiles are slow to make in a test's build, and Gauss takes a cell that a wall cuts for full.
  if (Dim == 3 || simulation->method().find("gauss") != std::string::npos)
    return policies_of(simulation->method(), Dim);
  const HalfSpace<Dim> floor{Point<Dim>::Constant(0.113), Point<Dim>::Unit(Dim - 1) + Point<Dim>::Constant(0.1)};
  scene.add_wall({"floor", floor});
  const auto walled = scheme.make(scene);
  const double first = Energy<Dim>{}(*walled);
  take_steps(*walled, 40);
  CHECK(Energy<Dim>{}(*walled) < 1.05 * first);
  CHECK(std::ranges::none_of(walled->particles(), [&](const auto& p) { return floor.distance(p.position()) < 0; }));
  return policies_of(simulation->method(), Dim);
}

template <int Dim, class Shape, class Filter, class Transfer, class Real, class Rule = quadrature::Particle>
Combination exercise() {
  return exercise(make_scheme<Stepper<Dim, Shape, Rule, Filter, fluid::WeaklyCompressible<Transfer>, Real>>(""));
}

template <int Dim, class Shape, class Filter, class Transfer, class Surface, class Real,
          class Rule = quadrature::Particle>
Combination project() {
  using Fluid = fluid::Incompressible<Transfer, Surface>;
  return exercise(make_scheme<Stepper<Dim, Shape, Rule, Filter, Fluid, Real>>(""));
}

}  // namespace

TEST_CASE("every pair of policies from two axes runs, from the default settings") {
  using quadrature::Gauss, quadrature::Mixed;
  using shape::Linear, shape::Gimp, smoother::Cell, smoother::Foal1, transfer::Affine, transfer::Flip, transfer::Mls;
  using Quadratic = shape::BSpline<2>;
  using Cubic = shape::BSpline<3>;
  using Planes = smoother::VelocityPressure<limiter::None>;
  std::vector<Combination> all{exercise<1, Linear, Planes, Affine, float>(),
                               exercise<1, Linear, smoother::None, Flip, double, Gauss>(),
                               exercise<2, Gimp, Cell, Mls, double, Mixed>(),
                               exercise<1, Gimp, smoother::Node, Affine, float, Gauss>(),
                               exercise<2, Gimp, Foal1, Affine, double>(),
                               exercise<3, Gimp, Planes, Flip, double>(),
                               exercise<3, Quadratic, Cell, Affine, float>(),
                               exercise<2, Quadratic, smoother::Node, Mls, double, Mixed>(),
                               exercise<1, Quadratic, Foal1, Mls, float, Gauss>(),
                               exercise<2, Quadratic, Planes, Flip, double>(),
                               exercise<2, Cubic, smoother::None, Affine, float, Mixed>(),
                               exercise<1, Cubic, Cell, Flip, float, Gauss>(),
                               exercise<3, Cubic, smoother::Node, Flip, double>(),
                               exercise<2, Cubic, Foal1, Flip, double, Mixed>(),
                               exercise<1, Cubic, Planes, Mls, double>(),
                               exercise<1, Cubic, smoother::VelocityPressure<>, Mls, float, Mixed>()};
  using smoother::FBar;
  all.insert(all.end(), {exercise<1, Linear, FBar, Flip, float, Gauss>(), exercise<1, Gimp, FBar, Mls, double, Mixed>(),
                         project<1, Cubic, FBar, Affine, surface::VolumeFraction, double>()});
  for (const auto& scheme : named_schemes<1>()) all.push_back(exercise(scheme));
  for (const auto& scheme : named_schemes<2>()) all.push_back(exercise(scheme));
  for (const auto& scheme : named_schemes<3>()) all.push_back(exercise(scheme));

  // The nested policies of the incompressible solver count as one policy here.
  using Fraction = surface::VolumeFraction;
  using Tags = surface::CellTags;
  all.insert(all.end(), {project<2, Gimp, Cell, Affine, Fraction, double>(),
                         project<2, Cubic, smoother::Node, Flip, Fraction, float>(),
                         project<2, Linear, Foal1, Affine, Fraction, double, Mixed>(),
                         project<2, Quadratic, Planes, Affine, Tags, double>(),
                         project<1, Gimp, smoother::VelocityPressure<>, Flip, Tags, float, Gauss>()});
  for (Combination& policies : all) {
    if (policies.at(4).starts_with("incompressible")) policies[4] = "incompressible";
    if (policies[4].ends_with("-transport") || policies[4].ends_with("xpic") || policies[4].ends_with("fmpm"))
      policies[4] = "weakly-compressible-flip";
  }

  // Dimension, shape, quadrature, smoother, fluid and precision.
  const std::array<std::size_t, 6> counts{3, 4, 3, 7, 4, 2};
  for (std::size_t a = 0; a < counts.size(); ++a) {
    for (std::size_t b = a + 1; b < counts.size(); ++b) {
      std::set<std::pair<std::string, std::string>> pairs;
      for (const Combination& policies : all) pairs.emplace(policies.at(a), policies.at(b));
      const std::size_t meaningless = a == 1 && b == 4 ? 1 : 0;  // Linear with MLS.
      CHECK(pairs.size() == counts[a] * counts[b] - meaningless);
    }
  }
}

TEST_CASE("transport points compose with a wide shape and the affine transfer") {
  using Fluid = fluid::WeaklyCompressible<transfer::Affine, preset::Tpm, points::Transport>;
  exercise(make_scheme<Stepper<1, shape::BSpline<3>, quadrature::Mixed, smoother::Node, Fluid, float>>(""));
}

TEST_CASE("under a projection a smoother changes what the particles report, and neither the flow nor the measures") {
  Stepper<2, shape::Gimp, quadrature::Particle, smoother::Cell, fluid::Incompressible<>> smoothed{small_dam_break()};
  take_steps(smoothed, 10);
  Stepper<2, shape::Gimp, quadrature::Particle, smoother::Cell, fluid::Incompressible<>> scrambled = smoothed;
  for (const auto p : scrambled.particles()) p.set_pressure(1e4 * std::sin(static_cast<double>(p.id())));
  CHECK(checkerboard(scrambled) == checkerboard(smoothed));
  take_steps(smoothed, 3);
  take_steps(scrambled, 3);
  CHECK(same_bits<2>(smoothed, scrambled));

  std::set<double> reported;
  for (const auto p : smoothed.particles()) reported.insert(p.pressure());
  CHECK(2 * reported.size() < smoothed.particles().size());  // One value for each cell.
  CHECK(checkerboard(smoothed).value_or(NAN) < 0.1 * 9800 * 0.025);
}

TEST_CASE("no smoother stores anything on the particles, and none at all takes no grid memory either") {
  const auto bytes = [](const std::string& scheme) {
    const auto simulation = make(scheme, small_dam_break());
    simulation->step();
    return std::pair{store_of(*simulation).columns.size(), store_of(*simulation).grid.pool.bytes()};
  };
  for (const std::string scheme : {"cell", "node", "foal1", "vp-mpm"})
    CHECK(bytes(scheme).first == bytes("wcmpm").first);

  static_assert(std::is_empty_v<smoother::None>);
  auto flow = flow_of(small_dam_break().domain, random_particles<2>({{0, 0}, {0.3, 0.3}}, 100, 1));
  const std::size_t before = store_of(flow).bytes();
  smoother::None{}.smooth(flow, shape::Linear{}, flow.pressure);
  CHECK(store_of(flow).bytes() == before);
}
