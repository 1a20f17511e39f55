// What must hold in any scene, checked on seeded random ones.
#pragma once

#include "support.hpp"

namespace support {

/// Any size from a millimetre to ten metres, anywhere, with any sides, one or two liquids, openings, and speeds up to
/// Froude 3.
template <int Dim>
Scene<Dim> random_scene(unsigned seed) {
  std::mt19937 engine{seed};
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * (static_cast<double>(engine()) / 0x1p32);
  };
  const auto whole = [&](int low, int high) { return low + static_cast<int>(engine() % (high - low + 1)); };
  const auto point = [&](double low, double high) { return Point<Dim>::from([&](int) { return uniform(low, high); }); };
  const double cell = std::pow(10, uniform(-4, 0));
  const Point<Dim> size = point(1, Dim == 3 ? 11 : 27) * cell;
  const Point<Dim> way =
      point(-1, 1);  // One draw in each expression, since compilers order their operands differently.
  Scene<Dim> scene{{.size = size, .cell = cell, .origin = way * cell * std::pow(10, uniform(0, 5))}};
  const double speed = std::sqrt(9.8 * size.maxCoeff());
  for (int axis = 0; axis < Dim; ++axis) {
    for (Side<Dim>* side : {&scene.domain.low[axis], &scene.domain.high[axis]}) {
      side->boundary = static_cast<Boundary>(whole(0, 3));
      if (side->boundary == Boundary::no_slip) side->velocity = point(-speed, speed);
      side->velocity[axis] = 0;
    }
    if (whole(0, 4) == 0) scene.domain.low[axis] = scene.domain.high[axis] = {Boundary::periodic};
  }
  scene.gravity = point(-9.8, 9.8);
  scene.gravity = scene.gravity * whole(0, 1);
  scene.per_axis = whole(1, Dim == 3 ? 2 : 3);
  scene.jitter = uniform(0, 0.5);
  scene.jitter *= whole(0, 1);
  scene.seed = seed;
  const auto fill = [&](const Region<Dim>& region) {
    const Liquid liquid{uniform(700, 1300), 30 * speed, speed * cell * std::pow(10, uniform(-1, 3))};
    const Point<Dim> heading = point(-speed, speed);
    const double scale = uniform(0, 3);
    const auto velocity = [=](const Point<Dim>&) -> Point<Dim> { return heading * scale / std::sqrt(Dim); };
    scene.fill(region, liquid, {.velocity = velocity});
  };
  const Point<Dim> centre = scene.domain.origin + size.cwiseProduct(point(0, 1));
  const Point<Dim> reach = Point<Dim>::Constant(1.5 * cell) + size.cwiseProduct(point(0, 0.7));
  fill(Box<Dim>{centre - reach, centre + reach});
  const Point<Dim> corner = scene.domain.origin + size.cwiseProduct(point(0, 1));
  if (size.maxCoeff() > 12 * cell && (corner - centre).norm() > 4 * cell) fill(Ball<Dim>{corner, 2 * cell});
  if (const int axis = whole(0, Dim - 1); scene.domain.low[axis].is_wall() && whole(0, 1) == 0) {
    Point<Dim> velocity = point(-speed, speed) / 4;
    velocity[axis] = uniform(0, speed) / 4;
    scene.domain.high[axis] = {Boundary::open};  // Or it could fill the tank.
    scene.add_inlet({.name = "inlet", .axis = axis, .velocity = velocity}, scene.materials()[0].liquid());
  }
  if (whole(0, 3) == 0) scene.add_outlet({"outlet", Ball<Dim>{corner, 1.5 * cell}});
  return scene;
}

/// Nothing breaks down, no particle passes a wall or shares an id, the mass is accounted for, and
/// a checkpoint halfway gives the same end.
template <int Dim>
void check_random_scene(const AnyScheme<Dim>& scheme, unsigned seed) {
  CAPTURE(Dim);
  CAPTURE(scheme.name);
  CAPTURE(seed);
  Scene<Dim> scene = random_scene<Dim>(seed);
  if (Dim == 3 && scheme.name == "gauss") scene.per_axis = 2;  // One is a known miss; see docs/transport.md.
  const auto simulation = scheme.make(scene);
  const double mass = simulation->totals().mass;
  const int half = scheme.compressible ? 150 : 15;
  const Folder folder;
  REQUIRE_NOTHROW(take_steps(*simulation, half));
  save_checkpoint(folder.path / "half", *simulation);
  REQUIRE_NOTHROW(take_steps(*simulation, half));

  double outside = 0;
  for (const auto p : simulation->particles()) outside = std::max(outside, scene.domain.box().distance(p.position()));
  CHECK(outside <= 1e-9 * scene.domain.cell);
  CHECK(by_id(*simulation).size() == simulation->particles().size());
  const auto [entered, drained, escaped, drift] = simulation->mass_account();
  CHECK(simulation->totals().mass + drained + escaped - drift == near(mass + entered, 1e-10));
  if (keeps_mass(*simulation)) CHECK(drift == 0);

  const auto restarted = scheme.make(scene);
  load_checkpoint(folder.path / "half", *restarted);
  take_steps(*restarted, half);
  CHECK(same_bits(*simulation, *restarted));
}

}  // namespace support
