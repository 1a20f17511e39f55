// The law of the wall and its eddy viscosity, with both solvers.
#include <cmath>
#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

constexpr double depth = 0.2;

/// The logarithmic law in a channel on this slope.
double speed_at(double height, double slope, double roughness) {
  const double friction = std::sqrt(9.8 * depth * slope);
  return friction / 0.41 * std::log1p(height / (roughness / 30 + 0.11e-6 / friction));
}

/// A periodic channel that starts at a `share` of that speed. Its bed is a side, or a wall that lies `above` that.
template <int Dim>
Scene<Dim> channel(int cells, double slope, double roughness, double above, double share = 1) {
  const double cell = depth / cells;
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  Scene<Dim> scene{{.size = Point<Dim>::Constant((Dim == 2 ? 9 : 4) * cell) + up * depth, .cell = cell}};
  scene.gravity = (Point<Dim>::Unit(0) * slope - up) * 9.8;
  for (int axis = 0; axis < Dim - 1; ++axis) scene.domain.low[axis] = scene.domain.high[axis] = {Boundary::periodic};
  if (above == 0) scene.domain.low[Dim - 1] = {.boundary = Boundary::no_slip, .roughness = roughness};
  if (above > 0)
    scene.add_wall({.name = "bed", .region = HalfSpace<Dim>{up * above, up}, .no_slip = true, .roughness = roughness});
  scene.fill(HalfSpace<Dim>{up * (depth + above), up}, Liquid{.sound_speed = 25},
             {.velocity =
                  [=](const Point<Dim>& x) {
                    return Point<Dim>{Point<Dim>::Unit(0) *
                                      (share * speed_at(std::abs(x[Dim - 1] - above), slope, roughness))};
                  },
              .pressure = [=](const Point<Dim>& x) { return 9800 * (depth + above - x[Dim - 1]); }});
  return scene;
}

template <int Dim>
void check_channel(const std::string& name, int cells, double slope, double roughness, double above, double until) {
  CAPTURE(name);
  CAPTURE(cells);
  CAPTURE(above);
  CAPTURE(Dim);
  const auto water = make(name, channel<Dim>(cells, slope, roughness, above, 0.8));
  water->advance_to(until);
  const Totals<Dim> before = water->totals();
  CHECK(before.momentum[0] / before.mass == near(speed_at(depth / std::numbers::e, slope, roughness), 0.1));
  double impulse = 0;
  const double start = water->time();
  while (water->time() < start + 1) {
    water->step();
    impulse += (above > 0 ? force_on(*water, "bed") : side_force(*water, Dim - 1, End::low))[0] * water->last_step();
  }
  CHECK(impulse + water->totals().momentum[0] - before.momentum[0] ==
        near(9.8 * slope * before.mass * (water->time() - start), 0.05));
}

}  // namespace

TEST_CASE("a turbulent channel settles at the speed of the logarithmic law, and its bed bears the drag") {
  check_channel<2>("impm-affine", 10, 1e-3, 1e-3, 0, 100);
  check_channel<2>("impm-affine", 20, 1e-3, 1e-3, 0, 100);
  check_channel<2>("impm-affine", 10, 4e-3, 0, 0.046, 60);
  check_channel<3>("impm-affine", 10, 1e-2, 1e-2, 0, 20);
  check_channel<2>("vp-affine", 10, 1e-2, 1e-2, 0, 15);
  check_channel<2>("vp-affine", 10, 1e-2, 1e-2, 0.046, 15);
}

TEST_CASE("a resolved layer is laminar, as it is without the stage") {
  for (const char* const name : {"vp-affine", "impm-affine"}) {
    Scene<2> scene{{.size = {0.2, 0.2}, .cell = 0.02}};
    scene.domain.set_sides(Boundary::no_slip, 1e-3);
    scene.fill(Box<2>{{0, 0}, {0.1, 0.1}}, Liquid{.viscosity = 1});
    const auto with = make(name, scene);
    const auto without = named_scheme<2>(name).remove("wall law").make(scene);
    with->advance_to(0.2);
    without->advance_to(0.2);
    CHECK(same_bits(*with, *without));
  }
}

TEST_CASE("a liquid without viscosity slips over a smooth bed") {
  Scene<2> scene{{.size = {0.8, 0.5}, .cell = 0.05}};
  scene.fill(Box<2>{{0, 0}, {0.3, 0.3}}, Liquid{.viscosity = 0});
  scene.domain.low[1] = {Boundary::no_slip};
  const auto water = make("impm-affine", scene);
  water->advance_to(0.2);
  CHECK(top_speed(*water) > 1);
  CHECK(std::abs(side_force(*water, 1, End::low)[0]) < 1e-6);
}

TEST_CASE("threads and restarts give a boundary layer the same bits") {
  const Folder folder;
  for (const char* const name : {"vp-affine", "impm-affine"}) {
    const Scene<2> scene = channel<2>(10, 1e-2, 1e-3, 0.046);
    const auto whole = make(name, scene);
    take_steps(*whole, 30);
    save_checkpoint(folder.path / "half", *whole);
    const auto restarted = make(name, scene);
    load_checkpoint(folder.path / "half", *restarted);
    restarted->set_threads(3);
    take_steps(*whole, 30);
    take_steps(*restarted, 30);
    CHECK(same_bits(*whole, *restarted));
  }
}

TEST_CASE("a roughness needs a no-slip surface") {
  Scene<2> scene = small_dam_break();
  check_refused([&] { scene.add_wall({.name = "bed", .region = Box<2>{{0, 0}, {1, 0.1}}, .roughness = 0.01}); },
                {"'bed'", "0.01", "no_slip"});
  scene.domain.low[1] = {.boundary = Boundary::no_slip, .roughness = -1};
  check_refused([&] { return make("impm-affine", scene); }, {"roughness", "domain.low[1]", "-1"});
}
