// Small waves round the edges of a floating box, under a projection.
#include <cmath>

#include "support.hpp"

using namespace support;

namespace {

/// The mean kinetic energy from 0.5 to 2.5 periods, and from 4.5 to 6.5, of a standing wave this high round a box.
template <int Dim>
std::array<double, 2> energies_round_box(double amplitude) {
  const auto at = [](double x, double y, double z) {
    return Point<Dim>::from([&](int axis) { return axis == 0 ? x : axis == Dim - 1 ? z : y; });
  };
  const double k = 2 * std::numbers::pi / 1.2;
  const double omega = std::sqrt(9.8 * k * std::tanh(k * 0.5));
  Scene<Dim> scene{{.size = at(1.2, 0.05, 0.7), .cell = 0.025}};
  scene.add_body(RigidBody<Dim>{{.name = "box",
                                 .shape = Box<Dim>{at(0.457, -0.05, 0.4), at(0.757, 0.1, 0.6)},
                                 .density = Dim == 3 ? 500.0 / 3 : 500,
                                 .locked = {true, true, false, true, true, true},
                                 .collision = {.enabled = false}}});
  scene.fill(Box<Dim>{{}, at(1.2, 0.05, 0.5)}, Liquid{}, {.velocity = [=](const Point<Dim>& x) {
               const double z = x[Dim - 1];
               return Point<Dim>{at(-std::sin(k * x[0]) * std::cosh(k * z), 0, std::cos(k * x[0]) * std::sinh(k * z)) *
                                 (amplitude * omega / std::sinh(k * 0.5))};
             }});
  const auto water = make("impm-affine", scene);
  Recorder<Dim> gauges{{Gauge<Dim>{"energy", [](const Simulation<Dim>& now) { return now.totals().kinetic_energy; }}}};
  const double period = 2 * std::numbers::pi / omega;
  run(*water, {.until = 6.6 * period}, gauges);
  return {gauges["energy"].mean(0.5 * period, 2.5 * period), gauges["energy"].mean(4.5 * period, 6.5 * period)};
}

}  // namespace

TEST_CASE("a small wave keeps its height round a floating box") {
  for (const auto& [early, late] : {energies_round_box<2>(0.001), energies_round_box<3>(0.001)})
    CHECK(std::pow(late / early, 1.0 / 8) == near(1, 0.04));  // Over one period; it is 0.87 with PIC everywhere.
}

TEST_CASE("a floating box does not start to heave by itself") {
  Scene<2> scene{{.size = {0.8, 0.6}, .cell = 0.025}};
  scene.add_body(RigidBody<2>{
      {.name = "box", .shape = Box<2>{{0.257, 0.3}, {0.557, 0.5}}, .density = 500, .locked = {.roll = true}}});
  scene.fill(Box<2>{{}, {0.8, 0.4}});
  const auto water = make("impm-affine", scene);
  water->advance_to(30);
  CHECK(std::sqrt(2 * water->totals().kinetic_energy / water->totals().mass) < 3e-4 * std::sqrt(9.8 * 0.4));
}
