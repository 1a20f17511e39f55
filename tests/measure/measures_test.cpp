// Each measure on synthetic input with a known answer.
#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

Series sampled(const std::function<double(double)>& signal, double until, int count) {
  Series series;
  for (int i = 0; i <= count; ++i) series.add(until * i / count, signal(until * i / count));
  return series;
}

}  // namespace

TEST_CASE("the norms of an error that rises linearly to 1 are 1/2, 1/sqrt(3) and 1") {
  Scene<1> scene{{.size = {2}, .cell = 0.002}};
  scene.fill(scene.domain.box());
  const ErrorNorms norms = error_norms(*make("wcmpm", scene), [](ParticleView<1> p) { return -p.position()[0] / 2; });
  CHECK(norms.mean == near(0.5, 1e-12));
  CHECK(norms.rms == near(1 / std::numbers::sqrt3, 1e-6));
  CHECK(norms.maximum == near(1, 1e-3));
}

TEST_CASE("a power law gives its rate, from errors and from differences, at uneven sizes too") {
  const std::array sizes{0.05, 0.02, 0.015};
  for (const double rate : {0.5, 2.0, -1.0}) {
    const std::array errors{3 * std::pow(sizes[0], rate), 3 * std::pow(sizes[1], rate), 3 * std::pow(sizes[2], rate)};
    CHECK(convergence_rate(sizes, errors).value_or(0) == near(rate, 1e-12));
    CHECK(self_convergence_rate(sizes, errors[0] - errors[1], errors[1] - errors[2]).value_or(0) == near(rate, 1e-9));
  }
  CHECK_FALSE(convergence_rate(sizes, std::array{1.0, 0.0, 1.0}));
  CHECK_FALSE(convergence_rate(std::array{0.1, 0.1}, std::array{1.0, 2.0}));
  CHECK_FALSE(self_convergence_rate(sizes, 1, -1));
}

TEST_CASE("overshoot is the farthest excursion beyond either level, over the jump") {
  CHECK(overshoot(std::array{100.0, 300.0, 550.0}, 550, 100) == 0);
  CHECK(overshoot(std::array{55.0, 300.0, 560.0}, 550, 100) == near(0.1, 1e-14));
  CHECK(overshoot(std::array{90.0, 640.0}, 100, 550) == near(0.2, 1e-14));
}

TEST_CASE("water spread over the floor has all of its volume and none of its energy, and a squashed layer less") {
  Scene<2> scene{{.size = {0.8, 0.5}, .cell = 0.05, .origin = {3, -2}}};
  scene.fill(Box<2>{{3, -2}, {3.2, -1.6}}, Liquid{.sound_speed = 1e4});
  const auto simulation = make("wcmpm", scene);
  const SettledState rest{*simulation};
  CHECK(rest.depth() == near(0.1, 1e-12));
  CHECK(rest.energy_left(*simulation) == near(1, 1e-12));
  const auto squash = [&](double across, double up) {
    for (const auto p : simulation->particles())
      p.set_position(scene.domain.origin + (p.position() - scene.domain.origin).cwiseProduct(Point<2>{across, up}));
  };
  squash(4, 0.25);
  CHECK(rest.settled_volume(*simulation) == near(1, 1e-6));
  CHECK(std::abs(rest.energy_left(*simulation)) < 1e-6);
  for (const auto p : simulation->particles())
    p.set_velocity({std::sqrt(9.8 * 0.15), 0});  // Half of the fall of 0.15 m.
  CHECK(rest.energy_left(*simulation) == near(0.5, 1e-6));
  squash(1, 0.7);
  CHECK(rest.settled_volume(*simulation) == near(0.7, 1e-6));
}

TEST_CASE("a damped or a growing sine gives its period, its loss and its amplitude") {
  for (const double kept : {0.993, 0.34, 1.1}) {
    const Series wave = sampled(
        [=](double t) { return 1e3 + 2e-3 * std::pow(kept, t / 1.3) * std::sin(2 * std::numbers::pi * t / 1.3 + 0.7); },
        6, 700);
    const WaveFit fit = fit_wave(wave, 1.22).value_or(WaveFit{});
    CHECK(fit.period == near(1.3, 1e-7));
    CHECK(fit.loss == near(1 - kept, 1e-6));
    CHECK(fit.amplitude == near(2e-3, 1e-6));
  }
  CHECK_FALSE(fit_wave(sampled([](double t) { return std::sin(t); }, 1, 100), 6.28));
  CHECK_FALSE(fit_wave(sampled([](double) { return 1.0; }, 10, 100), 1));
}

TEST_CASE("a ramp and a step are no noise, and a fast sine has its RMS") {
  CHECK(gauge_noise(sampled([](double t) { return 3 * t + (t > 0.5 ? 100 : 0); }, 1, 1000), 0.1, 0.9, 0.0505) < 1e-12);
  const Series fast = sampled([](double t) { return 7 + 0.2 * std::sin(2 * std::numbers::pi * 200 * t); }, 1, 4000);
  CHECK(gauge_noise(fast, 0.1, 0.9, 0.05) == near(0.2 / std::numbers::sqrt2, 0.01));
}

TEST_CASE("cost divides the wall time by the particle-steps and by the simulated time") {
  Scene<2> scene{{.size = {2, 2}, .cell = 0.02}};
  scene.per_axis = 4;
  scene.fill(scene.domain.box());
  const auto simulation = make("mls-mpm", scene, {{"dt", "1e-4"}});
  take_steps(*simulation, 2);
  const RunCost cost = cost_of(*simulation, 0.032);
  CHECK(cost.per_particle_step == near(0.032 / (2 * 160000), 1e-12));
  CHECK(cost.per_simulated_second == near(160, 1e-12));
  // Position, velocity, affine matrix, pressure, volume, mass and id are 96 bytes; sorting takes two numbers of 4
  // bytes and three of 8, and an eighth to spare.
  CHECK(cost.bytes_per_particle == near(96 + 32 * 1.125, 0.03));
}
