// Races the schemes against the baseline and against each other.
#include <seiche/cases/dam_break.hpp>
#include <seiche/cases/elastic_obstacle.hpp>
#include <seiche/cases/wedge.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <seiche/study/named_schemes.hpp>
#include "baseline.hpp"
#include "direct_mls.hpp"
#include "limits.hpp"
#include "race.hpp"

namespace {

using namespace seiche;
using bench::add_race, bench::Contender;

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
  const auto step = [simulation] {
    simulation->step();
    return simulation->particles().size();
  };
  return {step, [simulation] {
            return static_cast<double>(simulation->bytes()) / static_cast<double>(simulation->particles().size());
          }};
}

template <int Dim>
Contender from_rest(const std::string& name, const Scene<Dim>& scene) {
  return stepping<Dim>(named_scheme<Dim>(name).make(scene), 1);
}

/// The liquid of a simulation as it is now, and its tank without the bodies.
template <int Dim>
struct Water {
  Scene<Dim> tank;
  std::vector<Particle<Dim>> particles;

  explicit Water(const Simulation<Dim>& simulation) : tank{simulation.scene().domain} {
    tank.per_axis = simulation.scene().per_axis;
    tank.add_material(simulation.scene().materials()[0].liquid());
    for (const auto p : simulation.particles())
      particles.push_back(
          {.position = p.position(), .velocity = p.velocity(), .pressure = p.pressure(), .volume = p.volume()});
  }

  [[nodiscard]] Contender in(const std::shared_ptr<Simulation<Dim>>& simulation, int threads = 1) const {
    simulation->add_particles(particles);
    return stepping(simulation, threads);
  }
};

/// A dam break at 0.5 s, when it nears the far wall. Its particles have left their lattice and their first order.
template <int Dim>
Water<Dim> after_flowing(const Scene<Dim>& scene) {
  const auto simulation = named_scheme<Dim>("impm-affine").make(scene);
  simulation->advance_to(0.5);
  return Water<Dim>{*simulation};
}

template <int Dim>
const Water<Dim>& flowing_water() {
  static const Water<Dim> water = after_flowing(dam_break<Dim>());
  return water;
}

/// The flowing water in 8 million particles. Stepping so many to that time would take long, so each particle of a
/// coarser run becomes 27, on cells a third as large.
Contender flowing_finely(const std::string& name) {
  constexpr int split = 3;
  constexpr double more_particles = 11.5;
  static const Water<3> coarse = after_flowing(dam_break<3>(more_particles / (split * split * split)));
  Water<3> fine = coarse;
  Domain<3>& domain = fine.tank.domain;
  domain.cell /= split;
  fine.particles.clear();
  for (Particle<3> part : coarse.particles) {
    const Point<3> centre = part.position;
    part.volume /= split * split * split;
    detail::for_each_index<3>(Index<3>(-1), Index<3>(1), [&](const Index<3>& offset) {
      for (int axis = 0; axis < 3; ++axis) {
        const double inside = std::abs(centre[axis] + offset[axis] * domain.cell / fine.tank.per_axis);
        part.position[axis] = std::min(inside, 2 * domain.size[axis] - inside);
      }
      fine.particles.push_back(part);
    });
  }
  return fine.in(named_scheme<3>(name).make(fine.tank));
}

template <int Dim>
Contender flowing(const std::string& name, int threads = 1) {
  return flowing_water<Dim>().in(named_scheme<Dim>(name).make(flowing_water<Dim>().tank), threads);
}

template <int Dim>
Contender in_float() {
  return flowing_water<Dim>().in(std::make_shared<scheme::MlsMpm<Dim, float>>(flowing_water<Dim>().tank));
}

/// A case from `time` on, or the water that it then has, without its bodies.
Contender later(const std::string& name, const Scene<2>& scene, double time, bool bodies) {
  const std::shared_ptr<Simulation<2>> whole = named_scheme<2>(name).make(scene);
  whole->set_threads(1);
  whole->advance_to(time);
  if (bodies) return stepping(whole, 1);
  const Water<2> water{*whole};
  return water.in(named_scheme<2>(name).make(water.tank));
}

/// On the flowing water, in the same order.
template <int Dim>
Contender baseline() {
  const Scene<Dim>& scene = flowing_water<Dim>().tank;
  const double cell = scene.domain.cell;
  const Liquid& water = scene.materials()[0].liquid();
  const auto start = named_scheme<Dim>("mls-mpm").make(scene);
  start->add_particles(flowing_water<Dim>().particles);
  std::array<int, Dim> cells{};
  for (int axis = 0; axis < Dim; ++axis) cells[axis] = scene.domain.cells()[axis];
  const auto loop = std::make_shared<bench::Baseline<Dim>>(cells, water.sound_speed / cell, scene.gravity.norm() / cell,
                                                           start->stable_step());
  for (const auto particle : start->particles()) {
    auto& added = loop->particles.emplace_back();
    for (int axis = 0; axis < Dim; ++axis) {
      added.x[axis] = particle.position()[axis] / cell;
      added.v[axis] = particle.velocity()[axis] / cell;
    }
    added.volume_ratio = 1 + water.strain(particle.pressure());
  }
  return bench::repeating([loop] { loop->step(); }, loop->particles.size());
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
  const auto energy = [](const ParticleBatch<Dim, double, false>& p) {
    return join(p.velocity().cwiseProduct(p.velocity()).sum() * p.mass() / 2);
  };
  const double ratio = reduce(loop->flow(), energy)[0] / composed->totals().kinetic_energy;
  if (!(std::abs(ratio - 1) < 1e-9)) detail::fail("the direct step has ", ratio, " times the energy of mls-mpm");
  return bench::repeating([loop] { loop->step(); }, composed->particles().size());
}

template <int Dim>
void add_races() {
  const std::string prefix = std::to_string(Dim) + "d/";
  for (const AnyScheme<Dim>& each : named_schemes<Dim>())
    add_race(prefix + each.name + ":baseline", [name = each.name] { return flowing<Dim>(name); }, baseline<Dim>);
  add_race(prefix + "mls-mpm-float:baseline", in_float<Dim>, baseline<Dim>);
  add_race(prefix + "mls-mpm:direct", [] { return from_rest<Dim>("mls-mpm", dam_break<Dim>()); }, direct<Dim>);
  const std::vector<std::pair<std::string, std::string>> pairs{{"wcgimp", "vp-gimp"}, {"wcmpm", "cell"},
                                                               {"wcmpm", "node"},     {"wcmpm", "foal1"},
                                                               {"vp-mpm", "tpm"},     {"mls-mpm", "vp-affine"}};
  for (const auto& pair : pairs) {
    add_race(
        prefix + pair.first + ":" + pair.second, [=] { return flowing<Dim>(pair.first); },
        [=] { return flowing<Dim>(pair.second); });
  }
  for (const std::string name : {"mls-mpm", "vp-affine", "impm-affine"}) {
    const auto on = [=](const Scene<Dim>& scene) { return [=] { return from_rest<Dim>(name, scene); }; };
    add_race(
        prefix + name + "/2-threads:1-thread", [=] { return flowing<Dim>(name, 2); },
        [=] { return flowing<Dim>(name); });
    add_race(prefix + name + "/10x-particles:usual", on(dam_break<Dim>(10)), on(dam_break<Dim>()), 10);
    if (Dim == 3)
      add_race(
          prefix + name + "/8-million:usual", [=] { return flowing_finely(name); }, [=] { return flowing<3>(name); },
          30);
    add_race(prefix + name + "/10x-tank:usual", on(dam_break<Dim>(1, 10)), on(dam_break<Dim>()), 20);
    add_race(prefix + name + "/round-tank:box", on(swirling_tank<Dim>(true)), on(swirling_tank<Dim>(false)), 20);
  }
}

void add_limit_races() {
  const auto mls = [] { return flowing<3>("mls-mpm"); };
  add_race("3d/mls-mpm:multiply-adds", mls, bench::multiply_adds, 20);
  add_race("3d/mls-mpm:records-in-cache", mls, [] { return bench::record_updates(16 << 10); }, 20);
  add_race("3d/mls-mpm:records-in-memory", mls, [] { return bench::record_updates(256 << 20); }, 20);
}

void add_body_races(const Case<2>& problem, double time) {
  for (const std::string name : {"vp-gimp", "vp-affine", "impm-affine"}) {
    const auto contender = [=, scene = problem.scene()](bool bodies) {
      return [=] { return later(name, scene, time, bodies); };
    };
    add_race("2d/" + name + "/" + problem.name() + ":water-alone", contender(true), contender(false), 5);
  }
}

}  // namespace

int main(int argc, char** argv) {
  add_races<2>();
  add_races<3>();
  add_limit_races();
  add_body_races(cases::ElasticObstacle<2>{}, 0.15);
  add_body_races(cases::Wedge{}, 0.008);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
