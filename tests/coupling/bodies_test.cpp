#include <seiche/cases/elastic_obstacle.hpp>
#include <seiche/cases/floating_box.hpp>

#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

constexpr Locks all_locked{true, true, true, true, true, true};

template <int Dim>
Scene<Dim> pool(double cell, double depth = 0.5) {
  Scene<Dim> scene{{.size = Point<Dim>::Constant(0.6), .cell = cell}};
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  scene.fill(HalfSpace<Dim>{up * depth, up}, Liquid{.sound_speed = 40});
  return scene;
}

template <int Dim>
Cylinder<Dim> tilted_log() {
  return {Point<Dim>::from([](int axis) { return 0.2 + 0.013 * axis; }),
          Point<Dim>::from([](int axis) { return 0.41 - 0.05 * axis; }), 0.08};
}

template <int Dim>
void check_tracing() {
  Scene<Dim> scene = pool<Dim>(0.04);
  const RigidBody<Dim> log{{.name = "log", .shape = surface_of(tilted_log<Dim>(), 6), .density = 1}};
  const std::array members{detail::Member<Dim>{log}};
  auto flow = flow_of(scene.domain, random_particles<Dim>(scene.domain.box(), 500, 1));
  auto solid = make_field<1, lattice::Cell>(flow);
  auto closed = make_field<Dim, lattice::Cell>(flow, Parity::none());
  auto nodal = make_field<1>(flow);
  detail::Tracing<Dim> tracing;
  tracing.measure_cells(members, [](const Point<Dim>&) { return Point<Dim>{}; }, solid, closed);
  tracing.measure_nodes(members, nodal);
  double area = 0;
  double traced = 0;
  double volume = 0;
  for (std::size_t k = 0; k < log.surface().facets.size(); ++k)
    area += detail::area_of<Dim>(log.surface().corners(k)).norm();
  for (const auto& point : tracing.points) {
    traced += point.area.norm();
    volume += point.area.dot(point.place) / Dim;
    REQUIRE((flow.grid().to_cells(point.place) - Point<Dim>(point.cell * 2 + 1) / 2).cwiseAbs().maxCoeff() < 0.500001);
  }
  CHECK(traced == near(area, 1e-10));
  CHECK(volume == near(log.mass(), 1e-10));
  const auto sums = reduce_nodes(
      solid, [&](const Node<Dim>& node) { return join(solid[node][0], nodal[node][0], closed[node][Dim - 1]); });
  CHECK(sums[0] * flow.grid().cell_volume() == near(log.mass(), 1e-6));
  CHECK(sums[1] * flow.grid().cell_volume() == near(log.mass(), 1e-6));
  CHECK(sums[2] * flow.grid().cell_volume() == near(log.mass(), 0.02));
}

template <int Dim>
void check_archimedes(const std::string& scheme, double cell, double until) {
  CAPTURE(scheme);
  Scene<Dim> scene = pool<Dim>(cell);
  const RigidBody<Dim> log{{.name = "log", .shape = surface_of(tilted_log<Dim>(), 12), .locked = all_locked}};
  scene.add_body(log);
  const auto simulation = make(scheme, scene);
  Recorder<Dim> gauges{{Force<Dim>{"lift", "log", Point<Dim>::Unit(Dim - 1), Cause::water},
                        BodyPressure<Dim>{"end", "log", tilted_log<Dim>().from, 0.06}}};
  run(*simulation, {.until = until}, gauges);
  CHECK(gauges["lift"].mean(until / 2, until) == near(9.8 * log.mass(), 0.01));
  CHECK(gauges["end"].mean(until / 2, until) ==
        near(9800 * (simulation->totals().volume + log.mass() / 1000) / std::pow(0.6, Dim - 1) -
                 9800 * tilted_log<Dim>().from[Dim - 1],
             0.03));
}

/// A rigid block and a soft plate in the way of a dam break.
Scene<2> obstacles() {
  Scene<2> scene = small_dam_break();
  scene.add_body(RigidBody<2>{
      {.name = "block", .shape = Box<2>{{0.33, 0}, {0.41, 0.06}}, .density = 700, .collision = {.friction = 0.3}}});
  ElasticBody<2> plate{
      {.name = "plate", .mesh = block_mesh<2>({{0.55, 0}, {0.61, 0.2}}, {2, 6}), .law = NeoHookean{.young = 3e5}}};
  plate.fix("low[1]");
  scene.add_body(plate);
  return scene;
}

int count_within(const Simulation<2>& simulation, const std::string& body, double depth) {
  const Region<2> region = detail::region_of(simulation.body(body).surface(), 1);
  return std::ranges::count_if(simulation.particles(),
                               [&](const auto& p) { return region.distance(p.position()) < -depth; });
}

}  // namespace

TEST_CASE("the tracing points' areas sum to the surface's, and the cells' shares to the volume") {
  check_tracing<2>();
  check_tracing<3>();
}

TEST_CASE("a submerged body feels Archimedes' force, and a gauge on it reads the depth") {
  check_archimedes<2>("impm-affine", 0.02, 0.5);
  check_archimedes<2>("vp-affine", 0.02, 0.6);
  check_archimedes<3>("impm-affine", 0.04, 0.1);
}

TEST_CASE("elastic blocks of any stiffness hover or float as still as rigid ones") {
  for (const double young : {1e5, 1e8}) {
    for (const double density : {1000.0, 20.0}) {
      CAPTURE(young);
      CAPTURE(density);
      Scene<2> scene = pool<2>(0.025, 0.4);
      const double bottom = density == 1000 ? 0.113 : 0.398;
      scene.add_body(ElasticBody<2>{{.name = "block",
                                     .mesh = block_mesh<2>({{0.21, bottom}, {0.39, bottom + 0.1}}, {6, 4}),
                                     .law = NeoHookean{density, young * density / 1000}}});
      const auto simulation = make("impm-affine", scene);
      double most = 0;
      run(*simulation, {.until = 1},
          [&](const Simulation<2>& now) { most = std::max(most, motion_of(now, "block").displacement.norm()); });
      CHECK(most < (density == 1000 && young < 1e6 ? 0.05 : 0.003));  // The soft one is squeezed, and so sinks slowly.
    }
  }
}

TEST_CASE("a disc that takes many sub-steps under water keeps its spin") {
  Scene<2> scene = pool<2>(0.025);
  scene.add_body(
      RigidBody<2>{{.name = "disc",
                    .shape = Ball<2>{{0.3, 0.25}, 0.08},
                    .spin = 0.1,
                    .springs = {{.on_body = {0.3, 0.25}, .stiffness = 1e5, .length = 10, .pushes = false}}}});
  const auto simulation = make("impm-affine", scene);
  simulation->advance_to(1);
  CHECK(simulation->body<RigidBody<2>>("disc").pose().spin(1, 0) == near(0.1, 0.02));
  CHECK(motion_of(*simulation, "disc").displacement.norm() < 0.002);
}

TEST_CASE("a light disc starts to rise with the added mass of potential flow") {
  Scene<2> scene{{.size = {2, 2.2}, .cell = 0.025}};
  scene.fill(Box<2>{{0, 0}, {2, 2}});
  scene.add_body(RigidBody<2>{{.name = "disc", .shape = Ball<2>{{1, 1}, 0.15}, .density = 50}});
  const auto simulation = make("impm-affine", scene, {{"dt", "0.002"}});
  simulation->advance_to(0.04);
  CHECK(motion_of(*simulation, "disc").displacement[1] == near(9.8 * 950 / 1050 * 0.04 * 0.04 / 2, 0.08));
}

TEST_CASE("contact with the weakly compressible solver conserves momentum, with any size of element") {
  for (const int count : {1, 12}) {
    for (const char* scheme : {"vp-gimp", "wcmpm"}) {
      Scene<2> scene{{.size = {1.5, 1}, .cell = 0.025}};
      scene.gravity = {};
      scene.fill(Box<2>{{0.3, 0.4}, {0.5, 0.6}}, {}, {.velocity = [](const Point<2>&) { return Point<2>{2, 0}; }});
      scene.add_body(ElasticBody<2>{{.name = "block",
                                     .mesh = block_mesh<2>({{0.55, 0.42}, {0.7, 0.62}}, count),
                                     .law = NeoHookean{.young = 3e6}}});
      const auto simulation = make(scheme, scene);
      const Point<2> before = simulation->totals().momentum;
      simulation->advance_to(0.08);
      const auto& block = simulation->body<ElasticBody<2>>("block");
      Point<2> taken;
      for (std::size_t k = 0; k < block.masses().size(); ++k) taken += block.velocities()[k] * block.masses()[k];
      CHECK(taken[0] > 0.2 * before[0]);
      CHECK((simulation->totals().momentum + taken - before).norm() < 1e-9 * before[0]);
    }
  }
}

TEST_CASE("with every scheme, a dam break moves a block and bends a plate, and stays out of both") {
  for (const auto& scheme : named_schemes<2>()) {
    if (scheme.name == "gauss") continue;  // It takes every cell that holds a point for full.
    CAPTURE(scheme.name);
    const auto simulation = scheme.make(obstacles());
    simulation->advance_to(0.4);
    CHECK(count_within(*simulation, "block", 0.005) + count_within(*simulation, "plate", 0.005) == 0);
    CHECK(motion_of(*simulation, "block").displacement[0] > 0.05);
    CHECK(motion_of(*simulation, "plate", Point<2>{0.55, 0.2}).displacement[0] > 1e-3);
    CHECK(top_speed(*simulation) < (scheme.name.ends_with("affine") ? 8 : 30));  // The papers' schemes throw spray.
  }
}

TEST_CASE("with bodies in contact, threads, a copy and a restart all give the same bits") {
  for (const char* scheme : {"vp-affine", "impm-affine", "impm"}) {
    CAPTURE(scheme);
    const Folder folder;
    const auto unbroken = make(scheme, obstacles());
    unbroken->advance_to(0.1);
    save_checkpoint(folder.path / "saved", *unbroken);
    const auto restarted = make(scheme, obstacles());
    load_checkpoint(folder.path / "saved", *restarted);
    const BodyPressure<2> gauge{"p", "block", {0.33, 0.02}};
    CHECK(gauge(*restarted) == gauge(*unbroken));
    CHECK(force_on(*restarted, "block", Cause::contact)[1] == force_on(*unbroken, "block", Cause::contact)[1]);
    const auto copy = unbroken->clone();
    restarted->set_threads(2);
    for (Simulation<2>* each : {unbroken.get(), restarted.get(), copy.get()}) each->advance_to(0.25);
    for (const Simulation<2>* each : {restarted.get(), copy.get()}) {
      CHECK(same_bits(*each, *unbroken));
      for (const char* name : {"block", "plate"})
        CHECK((motion_of(*each, name).displacement - motion_of(*unbroken, name).displacement).norm() == 0);
    }
    const auto bare = make(scheme, small_dam_break());
    check_refused([&] { load_checkpoint(folder.path / "saved", *bare); }, {"another scene", "'block'"});
  }
}

TEST_CASE("in a sealed tank a free body sinks, and a piston's weight sets the pressure") {
  Scene<2> full = pool<2>(0.03, 1);
  full.add_body(RigidBody<2>{{.name = "stone", .shape = Ball<2>{{0.3, 0.4}, 0.08}, .density = 2000}});
  Scene<2> pressed = pool<2>(0.03, 0.31);
  pressed.add_body(RigidBody<2>{{.name = "piston",
                                 .shape = Box<2>{{-0.1, 0.31}, {0.7, 0.43}},
                                 .mass = 120,
                                 .locked = {.sway = true, .roll = true}}});
  for (const char* solver : {"multigrid", "cholesky"}) {
    const auto sinking = make("impm-affine", full, {{"poisson_solver", solver}});
    sinking->advance_to(0.2);
    CHECK(motion_of(*sinking, "stone").displacement[1] == near(-9.8 / 3.15 * 0.02, 0.1));
    const auto pressing = make("impm-affine", pressed, {{"poisson_solver", solver}});
    pressing->advance_to(0.5);
    CHECK(std::abs(motion_of(*pressing, "piston").displacement[1]) < 1e-4);
    CHECK(pressing->sample({0.3, 0.11}).pressure == near(9.8 * (120 / 0.6 + 200), 0.01));
  }
}

TEST_CASE("the loose coupling carries a heavy body, and reports its divergence with a light one") {
  cases::FloatingBox problem;
  problem.body_density = 100;
  problem.lift = 0.004;
  check_refused([&] { make("impm-affine", problem.scene(), {{"coupling", "loose"}})->advance_to(1); },
                {"loose coupling diverges", "'box'", "stable"});
  Scene<2> scene = pool<2>(0.03);
  scene.add_body(RigidBody<2>{{.name = "iron", .shape = Ball<2>{{0.3, 0.35}, 0.08}, .density = 7800}});
  const auto depth = [&](const char* coupling) {
    const auto simulation = make("impm-affine", scene, {{"coupling", coupling}, {"dt", "0.004"}});
    simulation->advance_to(0.2);
    return motion_of(*simulation, "iron").displacement[1];
  };
  CHECK(depth("loose") == near(depth("stable"), 0.02));
}

TEST_CASE("impm tells the five kinds of cell apart") {
  Scene<2> scene = pool<2>(0.04, 0.48);
  scene.add_body(RigidBody<2>{{.name = "box", .shape = Box<2>{{0.17, 0.13}, {0.43, 0.35}}}});
  const auto simulation = make("impm", scene);
  std::vector<Particle<2>> particles;
  for (const auto& [id, particle] : by_id(*simulation)) particles.push_back(particle);
  auto flow = flow_of(scene.domain, particles);
  auto participants = detail::participants_of<2, double>(std::make_shared<const Scene<2>>(scene));
  const AnyShape<double> shape{shape::Linear{}};
  StepState<2, double> state{flow, scene, participants, shape, {.dt = 1e-3}};
  participants.begin(flow, state.step);
  stage::FindSurface<surface::CellTags>{}(state);
  const auto& cells = state.get<detail::TaggedCells<2, double>>();
  std::string column(14, ' ');
  auto field = make_field<1, lattice::Cell>(flow);
  for_each_node(into(field), [&](const Node<2>& cell) {
    if (const int row = cell.index()[1]; cell.index()[0] == 7 && row >= 0 && row < 14)
      column[row] = std::string_view{".sfib"}.at(static_cast<std::size_t>(cells.kind(cell)));
  });
  CHECK(column == "fffib..biffs..");
}

TEST_CASE("a body under two cells thick gets a warning, as does one in millimetres") {
  const auto warnings = [](const Box<2>& box) {
    Scene<2> scene = pool<2>(0.03, 0.2);
    scene.add_body(RigidBody<2>{{.name = "plate", .shape = box, .collision = {.enabled = box.low[0] < 1}}});
    return detail::text(make("impm-affine", scene)->warnings());
  };
  CHECK(warnings({{0.3, 0.1}, {0.345, 0.4}}).find("under 2 cells thick") != std::string::npos);
  CHECK(warnings({{300, 100}, {400, 400}}).find("millimetres") != std::string::npos);

  CHECK(warnings({{0.3, 0.1}, {0.37, 0.4}}).empty());
}

TEST_CASE("the baffle as a slab bends as it does in 2D") {
  const auto tip = [](auto problem) {
    problem.common.cell = 0.006;
    problem.tank_width = 0.012;
    problem.layers = 2;
    const auto simulation = make("impm-affine", problem.scene());
    simulation->advance_to(0.22);
    return problem.gauges()[0].read(*simulation);
  };
  CHECK(tip(cases::ElasticObstacle<3>{}) == near(tip(cases::ElasticObstacle<2>{}), 0.05));
}
