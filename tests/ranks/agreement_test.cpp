#include "ranks.hpp"

using namespace support;

#include "relaxed.hpp"  // The smoother of examples/own_smoother.cpp, as CMake has cut it out.

namespace {

template <int Dim>
void check_agreement(const AnyScheme<Dim>& scheme, std::initializer_list<int> sizes, int steps) {
  CAPTURE(Dim);
  CAPTURE(scheme.name);
  const auto whole = make_exact(scheme, running_water<Dim>());
  take_steps(*whole, steps);
  for (const int size : sizes) {
    CAPTURE(size);
    const Communicator ranks = groups_of(size);
    const auto shared = make_exact(scheme, on(ranks, running_water<Dim>()));
    const auto first = by_id(*shared);
    CHECK(ranks.any(first.empty()) == (ranks.size() > 3));
    take_steps(*shared, steps);
    const auto has_crossed = [&](const ParticleView<Dim>& p) { return !first.contains(p.id()); };
    if (ranks.size() > 1) CHECK(ranks.any(std::ranges::any_of(shared->particles(), has_crossed)));
    CHECK(difference(*whole, *shared) < round_off);
  }
}

/// Compares the particles and the gauges on four ranks with those on one.
void check_feature(const std::string& name, const Scene<2>& scene, const std::vector<Gauge<2>>& gauges) {
  CAPTURE(name);
  const auto whole = make_exact(named_scheme<2>(name), scene);
  const auto shared = make_exact(named_scheme<2>(name), on(groups_of(4), scene));
  take_steps(*whole, 80);
  take_steps(*shared, 80);
  CHECK(difference(*whole, *shared) < 100 * round_off);
  Recorder<2> expected{gauges};
  Recorder<2> found{gauges};
  expected(*whole);
  found(*shared);
  for (const Series& series : expected.series()) {
    CAPTURE(series.name);
    CHECK(series.values[0] != 0);
    CHECK(found[series.name].values[0] == near(series.values[0], 1e-6));
  }
}

Scene<2> stirred_pond() {
  Scene<2> scene{{.size = {0.9, 0.5}, .cell = 0.025}};
  scene.jitter = 0.2;
  scene.fill(Box<2>{{0, 0}, {0.9, 0.34}}, Liquid{.sound_speed = 30},
             {.velocity = [](const Point<2>& x) { return Point<2>{x[0] * (0.9 - x[0]), 0}; }});
  return scene;
}

}  // namespace

TEST_CASE("every named scheme agrees on 1, 2 and 4 ranks with the run without any") {
  for (const auto& scheme : named_schemes<2>()) check_agreement(scheme, {1, 2, 4}, 200);
  for (const auto& scheme : named_schemes<1>()) check_agreement(scheme, {3}, 200);
  for (const auto& scheme : named_schemes<3>()) check_agreement(scheme, {2, 4}, 200);
}

TEST_CASE("so does the example's smoother, which knows nothing of ranks") {
  using Mine = Stepper<2, shape::BSpline<2>, quadrature::Particle, Relaxed,
                       fluid::WeaklyCompressible<transfer::Affine, preset::SafeUsl>>;
  check_agreement(make_scheme<Mine>("relaxed"), {1, 2, 4}, 200);
}

TEST_CASE("walls, a moving tank and separating sides agree, with their gauges") {
  Scene<2> scene = stirred_pond();
  scene.domain.set_sides(Boundary::separating);
  scene.frame = Harmonic<2>{{.sway = 0.02, .roll = 3}, 1};
  scene.add_wall({.name = "hump", .region = Ball<2>{{0.4, 0}, 0.13}, .friction = 0.1});
  scene.add_wall({"piston", HalfSpace<2>{{0.06, 0}, {1, 0}}, Harmonic<2>{{.sway = 0.02}, 2}});
  for (const char* const name : {"vp-affine", "impm-affine", "tpm", "impm"}) {
    check_feature(name, scene,
                  {Force<2>{"force", "hump", {0, 1}}, Moment<2>{"moment", "piston"}, SideForce<2>{"floor", 1},
                   WallPressure<2>{"side", {0.7, 0}}, WallPressure<2>{"wall", {0.4, 0.13}}, Energy<2>{"energy"},
                   PointPressure<2>{"point", {0.8, 0.02}}, SurfaceHeight<2>{"height", {0.4, 0}}, Front<2>{"front", 1}});
  }
}

TEST_CASE("boundary layers agree, and so does the water under a body on the floor") {
  Scene<2> scene = stirred_pond();
  scene.domain.low[1] = {.boundary = Boundary::no_slip, .roughness = 1e-3};
  scene.add_wall({.name = "log", .region = Ball<2>{{0.2, 0.15}, 0.06}, .no_slip = true});
  scene.add_body(RigidBody<2>{{.name = "box", .shape = Box<2>{{0.4, 0}, {0.7, 0.1}}, .density = 2500}});
  for (const char* const name : {"vp-affine", "impm-affine"})
    check_feature(name, scene,
                  {SideForce<2>{"drag", 1, End::low, Point<2>{1, 0}}, Force<2>{"lift", "box", {0, 1}, Cause::water}});
}

TEST_CASE("openings agree") {
  Scene<2> scene = stirred_pond();
  scene.add_inlet({.name = "inlet", .axis = 1, .velocity = Point<2>{0.1, 0.6}}, scene.materials()[0].liquid());
  scene.add_outlet({"outlet", Ball<2>{{0.4, 0.36}, 0.1}});
  for (const char* const name : {"vp-affine", "impm-affine", "tpm"})
    check_feature(name, scene, {Mass<2>{"mass"}, Volume<2>{"volume"}});
}

TEST_CASE("bodies, sheets and solids of particles agree") {
  Scene<2> scene = stirred_pond();
  scene.add_body(RigidBody<2>{{.name = "box", .shape = Box<2>{{0.33, 0.26}, {0.49, 0.38}}, .density = 500}});
  scene.add_body(ElasticBody<2>{
      {.name = "block", .mesh = block_mesh<2>({{0.14, 0.13}, {0.26, 0.24}}, {3, 3}), .law = NeoHookean{.young = 1e5}}});
  scene.add_body(Baffle<2>{{"sheet", polyline({{0.57, -0.1}, {0.63, 0.27}})}});
  std::vector<Gauge<2>> gauges{Force<2>{"lift", "box", {0, 1}}, BodyDisplacement<2>{"drift", "block", {1, 0}},
                               Force<2>{"thrust", "sheet", {1, 0}}};
  check_feature("impm-affine", scene, gauges);
  scene.add_body({"stone", Ball<2>{{0.79, 0.2}, 0.07}, {2000, 1e6, 0.3}});
  gauges.emplace_back(Force<2>{"contact", "stone", {0, 1}});
  check_feature("vp-affine", scene, gauges);
}

TEST_CASE("sealed water agrees, across a periodic side too") {
  Scene<2> scene{{.size = {0.9, 0.5}, .cell = 0.025}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.jitter = 0.2;
  scene.add_wall({"deck", Box<2>{{-1, 0.26}, {2, 0.34}}});
  scene.fill(Box<2>{{0, 0}, {0.9, 0.5}}, {}, {.velocity = [](const Point<2>& x) { return Point<2>{1 + x[1], 0}; }});
  for (const char* const name : {"impm-affine", "vp-affine"}) check_feature(name, scene, {Energy<2>{"energy"}});
}

TEST_CASE("pockets of air agree: a bubble, and a sealed top that reaches beyond the water's blocks") {
  Scene<2> scene{{.size = {0.9, 1}, .cell = 0.025}};
  scene.jitter = 0.2;
  scene.air.sealed = true;
  scene.add_wall({"hump", Ball<2>{{0.1, 0}, 0.13}});
  scene.fill(Box<2>{{0, 0}, {0.9, 0.5}} - Ball<2>{{0.42, 0.2}, 0.11});
  for (const char* const name : {"impm-affine", "vp-affine"})
    check_feature(name, scene,
                  {PocketPressure<2>{"top"}, PocketVolume<2>{"volume"}, SideForce<2>{"lid", 1, End::high}});
}

TEST_CASE("the borders follow the water") {
  Scene<2> scene{{.size = {4, 1}, .cell = 0.0125}};
  scene.fill(Box<2>{{0, 0}, {0.8, 0.8}});
  const auto shared = make("impm-affine", on(groups_of(4), scene));
  double most = 0;
  for (; shared->time() < 0.4; shared->step()) most = std::max(most, imbalance_of(*shared));
  CHECK(most < 0.15);
  CHECK(Front<2>{"front"}(*shared) > 1.8);
}
