#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

/// A tank of 2 m without water.
template <int Dim>
Scene<Dim> dry_tank(double gravity = 9.8) {
  Scene<Dim> scene{{.size = Point<Dim>::Constant(2), .cell = 0.05}};
  scene.gravity = Point<Dim>::Unit(Dim - 1) * -gravity;
  return scene;
}

template <int Dim>
Box<Dim> cube_at(const Point<Dim>& corner, double side = 0.2) {
  return {corner, corner + Point<Dim>::Constant(side)};
}

template <int Dim>
double peak_of_impact(const Scene<Dim>& scene, const std::string& name) {
  const auto simulation = make("impm-affine", scene);
  double peak = 0;
  run(*simulation, {.until = 0.1},
      [&](const Simulation<Dim>& now) { peak = std::max(peak, PeakContactForce<Dim>{"", name}(now)); });
  return peak;
}

template <int Dim>
void check_impacts() {
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  const Point<Dim> start = Point<Dim>::Constant(0.9) - up * 0.853;
  const Collision spring{.stiffness = 4e7, .damping_ratio = 0};
  for (const Region<Dim>& shape : {Region<Dim>{cube_at(start)}, Region<Dim>{Ball<Dim>{start + up * 0.1, 0.1}}}) {
    Scene<Dim> scene = dry_tank<Dim>(0);
    scene.add_body(RigidBody<Dim>{
        {.name = "log", .shape = surface_of(shape, 10), .mass = 10, .velocity = up * -2, .collision = spring}});
    CHECK(peak_of_impact(scene, "log") == near(2 * std::sqrt(4e7 * 10), 0.05));
  }
  // Two equal ones have half the stiffness and half the mass.
  Scene<Dim> scene = dry_tank<Dim>(0);
  scene.add_body(
      RigidBody<Dim>{{.name = "lower", .shape = surface_of(cube_at(start + up), 3), .mass = 10, .collision = spring}});
  scene.add_body(RigidBody<Dim>{{.name = "upper",
                                 .shape = surface_of(cube_at(start + up * 1.25), 3),
                                 .mass = 10,
                                 .velocity = up * -2,
                                 .collision = spring}});
  CHECK(peak_of_impact(scene, "upper") == near(2 * std::sqrt(2e7 * 5), 0.05));
}

}  // namespace

TEST_CASE("a body has the mass, the centre and the inertia of its shape") {
  const RigidBody<3> brick{{.name = "brick", .shape = Box<3>{{1, 2, 3}, {1.4, 2.2, 3.01}}, .density = 500}};
  CHECK(brick.mass() == near(0.4, 1e-7));
  CHECK((brick.pose().centre - Point<3>{1.2, 2.1, 3.005}).norm() < 1e-7);
  CHECK(brick.inertia()(2, 2) == near(0.4 * (0.16 + 0.04) / 12, 1e-6));
  CHECK(std::abs(brick.inertia()(0, 1)) < 1e-9);

  const RigidBody<3> ball{{.name = "ball", .shape = Ball<3>{{}, 1}, .density = 3}};
  CHECK(ball.mass() == near(4 * std::numbers::pi, 0.004));
  CHECK(ball.inertia()(0, 0) == near(0.4 * ball.mass(), 0.004));

  const RigidBody<2> ring{{.name = "ring", .shape = Ball<2>{{}, 1} - Ball<2>{{}, 0.5}, .mass = 8}};
  CHECK(ring.inertia() == near(8 * 1.25 / 2, 0.002));
  const Region<2> wedge{[](const Point<2>& x) { return x[1] > std::abs(x[0]) / 2 && x[1] < 0.5; }, {{-1, 0}, {1, 0.5}}};
  CHECK(RigidBody<2>{{.name = "wedge", .shape = wedge, .density = 2}}.mass() == near(1, 0.002));
  CHECK(RigidBody<2>{{.name = "given", .shape = polygon({{0, 0}, {0, 1}, {1, 0}}), .inertia = 7}}.inertia() ==
        near(7, 1e-12));
}

TEST_CASE("without water, a body flies exactly as a projectile, under either solver") {
  Scene<2> scene = dry_tank<2>();
  scene.add_body(RigidBody<2>{{.name = "stone", .shape = cube_at<2>({0.2, 0.5}), .velocity = {2, 3}, .spin = 2}});
  scene.add_body(ElasticBody<2>{{.name = "jelly", .mesh = block_mesh<2>(cube_at<2>({0.2, 1}), 2), .velocity = {2, 3}}});
  for (const char* scheme : {"vp-affine", "impm-affine"}) {
    const auto simulation = make(scheme, scene);
    simulation->advance_to(0.5);
    for (const char* name : {"stone", "jelly"})
      CHECK((motion_of(*simulation, name).displacement - Point<2>{1, 1.5 - 9.8 / 8}).norm() < 1e-11);
    CHECK(BodyAngle<2>{"", "stone"}(*simulation) == near(180 / std::numbers::pi, 1e-11));
  }
}

TEST_CASE("a top precesses at Euler's rate, and one with locks turns about the free axis alone") {
  RigidBody<3>::Params top{.name = "top", .shape = surface_of(Box<3>{{}, {1, 1, 0.5}}, 2), .spin = {1, 0, 4}};
  RigidBody<3> free{top};
  top.locked = {.roll = true, .pitch = true};
  top.spin = {0, 0, 4};
  RigidBody<3> locked{top};
  std::vector<Point<3>> forces(locked.surface().vertices.size());
  forces[0] = {100, 0, 100};
  const double time = std::numbers::pi / (4 * (2 / 1.25 - 1));  // Half a turn of the spin about the top's own axis.
  for (int step = 0; step < 1000; ++step) {
    free.advance({.dt = time / 1000});
    locked.advance({.dt = time / 1000, .forces = forces});
  }
  const Pose<3> pose = free.pose();
  CHECK((pose.turned_back({pose.spin(2, 1), pose.spin(0, 2), pose.spin(1, 0)}) - Point<3>{-1, 0, 4}).norm() < 0.005);
  CHECK(locked.pose().rotation(2, 2) == near(1, 1e-12));
  CHECK(std::abs(locked.pose().spin(1, 0) - 4) > 1e-3);
}

TEST_CASE("a body swings on a spring at the root of k over m, and falls freely on a slack line") {
  for (const bool pushes : {true, false}) {
    Scene<2> scene = dry_tank<2>();
    scene.add_body(
        RigidBody<2>{{.name = "bob",
                      .shape = cube_at<2>({0.9, 0.9}),
                      .mass = 2,
                      .locked = {.sway = true},
                      .springs = {{.on_body = {1, 1}, .anchor = {1, 0}, .stiffness = 200, .pushes = pushes}}}});
    const auto simulation = make("impm-affine", scene);
    simulation->advance_to(std::numbers::pi / 10);
    CHECK(motion_of(*simulation, "bob").displacement[1] ==
          near(pushes ? -2 * 0.098 : -4.9 * std::pow(std::numbers::pi / 10, 2), 0.003));
  }
}

TEST_CASE("a rigid impact peaks at u sqrt(k m), however many vertices touch") {
  check_impacts<2>();
  check_impacts<3>();
}

TEST_CASE("a box that tumbles without damping gains no energy, and one that a spring flings stops at a wall") {
  Scene<2> scene = dry_tank<2>();
  scene.add_body(RigidBody<2>{
      {.name = "box", .shape = Box<2>{{0.4, 0.3}, {0.7, 0.4}}, .velocity = {1, 0}, .spin = 3, .collision = {1e6, 0}}});
  const auto tumbling = make("impm-affine", scene);
  double highest = 0;
  run(*tumbling, {.until = 15},
      [&](const Simulation<2>& now) { highest = std::max(highest, motion_of(now, "box").displacement[1]); });
  CHECK(highest < 1.1 * (1 + 9 * 0.1 / 12) / 2 / 9.8);

  scene = dry_tank<2>(0);
  scene.add_wall({"wall", Box<2>{{1.2, -1}, {1.4, 3}}});
  scene.add_body(
      RigidBody<2>{{.name = "bolt", .shape = cube_at<2>({0.1, 0.9}), .springs = {{{0.2, 1}, {1.8, 1}, 4e5, 0, 0}}}});
  const auto flung = make("impm-affine", scene);
  flung->advance_to(0.5);
  CHECK(motion_of(*flung, "bolt").displacement[0] == near(0.9, 0.01));
}

TEST_CASE("rigid and elastic blocks stick or slide on a wall as Coulomb's law says") {
  for (const double friction : {0.2, 0.5}) {
    Scene<2> scene = dry_tank<2>();
    scene.gravity = {3, -9};
    scene.add_wall({.name = "floor", .region = HalfSpace<2>{{0, 0.33}, {0, 1}}, .friction = friction});
    scene.add_body(RigidBody<2>{{.name = "rigid", .shape = Box<2>{{0.2, 0.33}, {0.5, 0.43}}}});
    scene.add_body(ElasticBody<2>{
        {.name = "elastic", .mesh = block_mesh<2>({{1, 0.33}, {1.3, 0.43}}, {6, 2}), .law = Elastic{.young = 1e8}}});
    const auto simulation = make("impm-affine", scene);
    simulation->advance_to(0.5);
    for (const char* name : {"rigid", "elastic"}) {
      CHECK(std::abs(motion_of(*simulation, name).displacement[0] - std::max(3 - 9 * friction, 0.0) / 8) <
            (friction < 0.3 ? 0.003 : 1e-4));
      CHECK(force_on(*simulation, name, Cause::contact)[1] == near(9 * 30, 0.02));
      CHECK(force_on(*simulation, name, Cause::water).norm() == 0);
    }
    CHECK(force_on(*simulation, "floor")[1] == near(-9 * 60, 0.02));
  }
}

TEST_CASE("a stack of rigid and elastic blocks with flush sides comes to rest, and a collision keeps the momentum") {
  Scene<2> stack = dry_tank<2>();
  stack.add_body(ElasticBody<2>{{.name = "low",
                                 .mesh = block_mesh<2>(cube_at<2>({1, 0}), 4),
                                 .law = NeoHookean{.young = 1e7},
                                 .drag = 20,
                                 .collision = {.friction = 0.3}}});
  stack.add_body(ElasticBody<2>{{.name = "middle",
                                 .mesh = block_mesh<2>(cube_at<2>({1, 0.2}), 3),
                                 .law = NeoHookean{.young = 1e7},
                                 .drag = 20,
                                 .collision = {.friction = 0.3}}});
  stack.add_body(RigidBody<2>{{.name = "top", .shape = surface_of(cube_at<2>({1, 0.41}), 4)}});
  const auto stacked = make("impm-affine", stack);
  Recorder<2> borne{{Force<2>{"top", "top", {0, 1}}}};
  run(*stacked, {.until = 1.5}, borne);
  CHECK((motion_of(*stacked, "top").displacement - Point<2>{0, -0.01}).norm() < 1.5e-3);
  CHECK(borne["top"].mean(1, 1.5) == near(40 * 9.8, 0.01));

  Scene<3> crash = dry_tank<3>(0);
  crash.add_body(
      ElasticBody<3>{{.name = "soft", .mesh = block_mesh<3>(cube_at<3>({1, 0.95, 0.9}), 2), .law = NeoHookean{}}});
  crash.add_body(RigidBody<3>{{.name = "hard",
                               .shape = surface_of(cube_at<3>({0.75, 0.9, 0.93}), 2),
                               .velocity = {1, 0, 0},
                               .collision = {.friction = 0.4}}});
  const auto crashed = make("impm-affine", crash);
  crashed->advance_to(0.2);
  const auto& soft = crashed->body<ElasticBody<3>>("soft");
  Point<3> momentum;
  for (std::size_t k = 0; k < soft.masses().size(); ++k) momentum += soft.velocities()[k] * soft.masses()[k];
  CHECK(momentum[0] > 3);
  CHECK((momentum + motion_of(*crashed, "hard").velocity * 8 - Point<3>{8, 0, 0}).norm() < 1e-6);
}

TEST_CASE("in a frame that rolls, a free body keeps its place and its angle in the world") {
  Scene<2> scene = dry_tank<2>(0);
  scene.frame = Harmonic<2>{.amplitude = {.roll = 20}, .frequency = 0.5, .centre = {1, 1}, .ramp = 0.5};
  scene.add_body(RigidBody<2>{{.name = "plank", .shape = Box<2>{{1.2, 0.95}, {1.6, 1.05}}}});
  const auto simulation = make("vp-affine", scene);
  simulation->advance_to(0.5);
  CHECK(BodyAngle<2>{"", "plank"}(*simulation) == near(-20, 0.01));
  CHECK(
      (scene.frame.at(0.5).to_world(Point<2>{1.4, 1} + motion_of(*simulation, "plank").displacement) - Point<2>{1.4, 1})
          .norm() < 2e-3);
}

TEST_CASE("a bad body is refused by name") {
  const auto box = [](const Point<2>& corner) { return RigidBody<2>{{.name = "box", .shape = cube_at(corner)}}; };
  Scene<2> scene = dry_tank<2>();
  scene.add_body(box({1, -0.05}));
  check_refused([&] { scene.add_body(box({1, 1})); }, {"'box'", "taken"});
  check_refused([&] { make("vp-affine", scene); }, {"'box' starts 0.05 m deep", "domain.low[1]"});
  check_refused([] { RigidBody<2>{{.name = "sea", .shape = HalfSpace<2>{{}, {0, 1}}}}; }, {"bounds", "finite"});
  check_refused([] { RigidBody<2>{{.name = "ghost", .shape = cube_at<2>({}), .mass = 0}}; }, {"mass of a body is 0"});
  check_refused([] { RigidBody<2>{{.name = "bow", .shape = polygon({{0, 0}, {4, 2}, {4, 1}, {0, 3}})}}; },
                {"'bow'", "crosses"});
  scene = dry_tank<2>();
  scene.add_body(box({1, 1}));
  scene.add_body(RigidBody<2>{{.name = "crate", .shape = cube_at<2>({0.5, 0.5}, 1.2)}});
  check_refused([&] { make("vp-affine", scene); }, {"'box' starts", "'crate'"});
  BodySurface<2> open = polygon({{0, 0}, {1, 0}, {0, 1}});
  open.facets.pop_back();
  check_refused([&] { RigidBody<2>{{.name = "cup", .shape = open}}; }, {"'cup'", "hole"});

  scene = dry_tank<2>(0);
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.add_body(RigidBody<2>{{.name = "box", .shape = cube_at<2>({1.5, 1}), .velocity = {1, 0}}});
  const auto simulation = make("impm-affine", scene);
  check_refused([&] { motion_of(*simulation, "boat"); }, {"'boat'", "box"});
  check_refused([&] { static_cast<void>(simulation->body<ElasticBody<2>>("box")); }, {"'box'", "type"});
  check_refused([&] { BodyPressure<2>{"p", "box", {1, 1}}(*simulation); }, {"0.5 m from the surface"});
  check_refused([&] { simulation->add_particles({{.position = {1.6, 1.1}}}); }, {"deep in a wall or a body"});
  check_refused([&] { simulation->advance_to(1); }, {"'box'", "periodic"});
}
