// The lists of what is near a place, and scenes with many walls and bodies.
#include <seiche/geometry/region/directory.hpp>

#include <algorithm>
#include <cmath>

#include "support.hpp"

using namespace support;

namespace {

template <int Dim>
void check_directory() {
  const auto scattered = [](int k) {  // Some lie outside the space.
    return Point<Dim>::from([&](int axis) { return 12 * detail::even_sample(k, axis) - 1; });
  };
  std::vector<Box<Dim>> boxes{Box<Dim>::everywhere()};
  for (int k = 0; k < 500; ++k) boxes.push_back({scattered(k), scattered(k) + Point<Dim>::Constant(0.01 * (k % 9))});
  detail::Directory<Dim> directory;
  directory.assign({{}, Point<Dim>::Constant(10)}, 0.05, boxes.size(), [&](std::size_t k) { return boxes[k]; });
  double listed = 0;
  for (int query = 0; query < 1000; ++query) {
    const Point<Dim> place = scattered(query) + Point<Dim>::Constant(query % 2 == 0 ? -0.049 : 0.07);
    const std::span<const int> found = directory.near(place, 0.05);
    REQUIRE(std::ranges::is_sorted(found));
    for (int k = 0; k < std::ssize(boxes); ++k) {
      if (detail::touch(boxes[k], Box<Dim>{place, place}, 0.05)) REQUIRE(std::ranges::binary_search(found, k));
    }
    listed += static_cast<double>(found.size()) / 1000;
  }
  CHECK(listed < 25);
  CHECK(directory.near(Point<Dim>{}, 0.06).size() == boxes.size());
}

}  // namespace

TEST_CASE("a directory names all that is near, and little else") {
  check_directory<1>();
  check_directory<2>();
  check_directory<3>();
}

TEST_CASE("each of many walls and bodies has its own buoyancy") {
  Scene<2> scene{{.size = {9, 0.5}, .cell = 0.025}};
  scene.fill(Box<2>{{}, {9, 0.4}});
  for (int k = 0; k < 30; ++k) {
    const Ball<2> ball{{0.153 + 0.3 * k, 0.18}, 0.07 + 0.001 * k};
    const std::string name = std::to_string(k);
    if (k % 3 == 0) scene.add_wall({name, ball});
    if (k % 3 == 1) scene.add_wall({name, ball, Harmonic<2>{.amplitude = {.sway = 1e-4}, .frequency = 1}});
    if (k % 3 == 2) scene.add_body(RigidBody<2>{{.name = name, .shape = ball, .density = 1000}});
  }
  for (const char* const scheme : {"vp-affine", "impm-affine"}) {
    const auto water = make(scheme, scene);
    water->advance_to(0.1);
    for (int k = 0; k < 30; ++k) {
      CAPTURE(k);
      CHECK(Force<2>{"", std::to_string(k), {0, 1}}(*water) ==
            near(9800 * std::numbers::pi * std::pow(0.07 + 0.001 * k, 2), 0.03));
    }
  }
}

TEST_CASE("a push passes along a row of many bodies") {
  Scene<2> scene{{.size = {6, 0.5}, .cell = 0.025}};
  scene.gravity = {};
  for (int k = 0; k < 25; ++k) {
    scene.add_body(RigidBody<2>{{.name = std::to_string(k),
                                 .shape = Box<2>{{0.1 + 0.2 * k, 0.2}, {0.25 + 0.2 * k, 0.3}},
                                 .density = 1000,
                                 .velocity = {k == 0 ? 2.0 : 0.0, 0},
                                 .collision = {.damping_ratio = 0}}});
  }
  const auto row = make("impm-affine", scene);
  row->advance_to(0.8);
  CHECK(motion_of(*row, "24").velocity[0] == near(2, 0.1));
}
