// Times the steps of the dam break. Each benchmark takes turns between two contenders, so that their ratio
// holds on a noisy machine.
#include <seiche/cases/dam_break.hpp>
#include <seiche/cases/elastic_obstacle.hpp>
#include <seiche/cases/wedge.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

#include "baseline.hpp"
#include "compiled_schemes.hpp"
#include "direct_mls.hpp"

namespace {

using namespace seiche;

struct Contender {
  std::function<void()> step;
  double particles;
  std::function<std::size_t()> bytes{};
};

/// 28,800 particles in 2D and 720,000 in 3D.
template <int Dim>
Scene<Dim> dam_break(double more_particles = 1, double longer_tank = 1) {
  cases::DamBreak<Dim> problem;
  problem.common.cell /= std::pow(more_particles, 1.0 / Dim);
  problem.tank_length *= longer_tank;
  problem.tank_height *= longer_tank;
  problem.common.per_axis = Dim == 2 ? 4 : 2;
  return problem.scene();
}

/// A round tank 100 cells across and half full (in 3D, a slice of it 16 cells thick), or a box with as much water.
template <int Dim>
Scene<Dim> swirling_tank(bool round) {
  constexpr double radius = 0.5;
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  const Point<Dim> deep = Point<Dim>::Constant(1) - up - Point<Dim>::Unit(0);
  const Point<Dim> half = (up + Point<Dim>::Unit(0)) * (round ? radius + 0.02 : radius) + deep * 0.08;
  Scene<Dim> scene{{.size = half * 2, .cell = 0.01, .origin = -half}};
  if (round && Dim == 2) scene.add_wall({"tank", outside(Ball<Dim>{{}, radius})});
  if (round && Dim == 3) scene.add_wall({"tank", outside(Cylinder<Dim>{-deep, deep, radius})});
  scene.fill(HalfSpace<Dim>{up * (round ? 0 : radius * (std::numbers::pi / 4 - 1)), up}, {},
             {.velocity = [=](const Point<Dim>& x) { return (up * x[0] - Point<Dim>::Unit(0) * x[Dim - 1]) * 0.2; }});
  return scene;
}

template <int Dim>
Contender stepping(const std::shared_ptr<Simulation<Dim>>& simulation, int threads) {
  simulation->set_threads(threads);
  return {[simulation] { simulation->step(); }, static_cast<double>(simulation->particles().size()),
          [simulation] { return simulation->bytes(); }};
}

template <int Dim>
Contender named(const std::string& name, int threads = 1, const Scene<Dim>& scene = dam_break<Dim>()) {
  return stepping<Dim>(named_scheme<Dim>(name).make(scene), threads);
}

/// A case from `time` on, or the water that it then has, without its bodies.
Contender flowing(const std::string& name, const Scene<2>& scene, double time, bool bodies) {
  const std::shared_ptr<Simulation<2>> whole = named_scheme<2>(name).make(scene);
  whole->set_threads(1);
  whole->advance_to(time);
  if (bodies) return stepping(whole, 1);
  Scene<2> bare{scene.domain};
  bare.add_material(scene.materials()[0].liquid());
  std::vector<Particle<2>> water;
  for (const auto p : whole->particles())
    water.push_back(
        {.position = p.position(), .velocity = p.velocity(), .pressure = p.pressure(), .volume = p.volume()});
  const std::shared_ptr<Simulation<2>> alone = named_scheme<2>(name).make(bare);
  alone->add_particles(water);
  return stepping(alone, 1);
}

/// On the same particles, in the same order.
template <int Dim>
Contender baseline() {
  const Scene<Dim> scene = dam_break<Dim>();
  const double cell = scene.domain.cell;
  const Liquid& water = scene.materials()[0].liquid();
  const auto start = named_scheme<Dim>("mls-mpm").make(scene);
  std::array<int, Dim> cells{};
  for (int axis = 0; axis < Dim; ++axis) cells[axis] = scene.domain.cells()[axis];
  const auto loop = std::make_shared<bench::Baseline<Dim>>(cells, water.sound_speed / cell, scene.gravity.norm() / cell,
                                                           start->stable_step());
  for (const auto particle : start->particles()) {
    auto& added = loop->particles.emplace_back();
    for (int axis = 0; axis < Dim; ++axis) added.x[axis] = particle.position()[axis] / cell;
    added.volume_ratio = 1 + water.strain(particle.pressure());
  }
  return {[loop] { loop->step(); }, static_cast<double>(loop->particles.size())};
}

/// Refuses to race unless it computes what `mls-mpm` does.
template <int Dim>
Contender direct() {
  const auto loop = std::make_shared<bench::DirectMls<Dim>>(dam_break<Dim>());
  const auto composed = named_scheme<Dim>("mls-mpm").make(dam_break<Dim>());
  for (int step = 0; step < 5; ++step) {
    loop->step();
    composed->step();
  }
  const double ratio = detail::totals_of(loop->flow(), {}).kinetic_energy / composed->totals().kinetic_energy;
  if (!(std::abs(ratio - 1) < 1e-9)) detail::fail("the direct step has ", ratio, " times the energy of mls-mpm");
  return {[loop] { loop->step(); }, static_cast<double>(composed->particles().size())};
}

/// Reports millions of particle-steps a second for each, and the median over the turns of their ratio. The bytes are
/// for each particle, at the end.
void race(benchmark::State& state, const Contender& first, const Contender& second) {
  const auto rate = [](const Contender& contender) {
    const int steps = std::max(1, static_cast<int>(1e6 / contender.particles));
    const auto start = std::chrono::steady_clock::now();
    for (int step = 0; step < steps; ++step) contender.step();
    return steps * contender.particles /
           std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count();
  };
  rate(first);
  rate(second);
  std::vector<double> firsts;
  std::vector<double> seconds;
  std::vector<double> ratios;
  while (state.KeepRunning()) {
    firsts.push_back(rate(first));
    seconds.push_back(rate(second));
    ratios.push_back(firsts.back() / seconds.back());
  }
  const auto median = [](std::vector<double>& values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
  };
  state.counters["first"] = median(firsts);
  state.counters["second"] = median(seconds);
  state.counters["ratio"] = median(ratios);
  state.counters["first_bytes"] = static_cast<double>(first.bytes()) / first.particles;
  if (second.bytes) state.counters["second_bytes"] = static_cast<double>(second.bytes()) / second.particles;
}

void add_race(const std::string& name, const std::function<Contender()>& first,
              const std::function<Contender()>& second, int turns = 60) {
  benchmark::RegisterBenchmark(name.c_str(), [=](benchmark::State& state) { race(state, first(), second()); })
      ->Iterations(turns)
      ->Unit(benchmark::kMillisecond)
      ->UseRealTime();
}

template <int Dim>
void add_races() {
  const std::string prefix = std::to_string(Dim) + "d/";
  for (const AnyScheme<Dim>& each : named_schemes<Dim>()) {
    add_race(prefix + each.name + ":baseline", [name = each.name] { return named<Dim>(name); }, baseline<Dim>);
  }
  add_race(prefix + "mls-mpm:direct", [] { return named<Dim>("mls-mpm"); }, direct<Dim>);
  add_race(prefix + "vp-mpm:tpm", [] { return named<Dim>("vp-mpm"); }, [] { return named<Dim>("tpm"); });
  for (const std::string name : {"mls-mpm", "vp-affine", "impm-affine"}) {
    add_race(
        prefix + name + "/2-threads:1-thread", [=] { return named<Dim>(name, 2); }, [=] { return named<Dim>(name); });
    add_race(
        prefix + name + "/10x-particles:usual", [=] { return named<Dim>(name, 1, dam_break<Dim>(10)); },
        [=] { return named<Dim>(name); }, 10);
    add_race(
        prefix + name + "/10x-tank:usual", [=] { return named<Dim>(name, 1, dam_break<Dim>(1, 10)); },
        [=] { return named<Dim>(name); }, 20);
    add_race(
        prefix + name + "/round-tank:box", [=] { return named<Dim>(name, 1, swirling_tank<Dim>(true)); },
        [=] { return named<Dim>(name, 1, swirling_tank<Dim>(false)); }, 20);
  }
}

void add_body_races(const Case<2>& problem, double time) {
  for (const std::string name : {"vp-gimp", "vp-affine", "impm-affine"}) {
    const auto contender = [=, scene = problem.scene()](bool bodies) {
      return [=] { return flowing(name, scene, time, bodies); };
    };
    add_race("2d/" + name + "/" + problem.name() + ":water-alone", contender(true), contender(false), 5);
  }
}

}  // namespace

int main(int argc, char** argv) {
  add_races<2>();
  add_races<3>();
  add_body_races(cases::ElasticObstacle<2>{}, 0.15);
  add_body_races(cases::Wedge{}, 0.008);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
