// A wall that is narrower than a body's facets stops it all the same.
#include "support.hpp"

using namespace support;

namespace post_test {

template <int Dim>
void check_post() {
  constexpr double width = 0.12;
  CAPTURE(Dim);
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  Scene<Dim> scene{{.size = Point<Dim>::Constant(1), .cell = 0.04}};
  const Point<Dim> half = Point<Dim>::Constant(width / 2) + up * 0.4;
  const Point<Dim> foot = (Point<Dim>::Constant(1) - up) * 0.5 - up * (width / 2);
  scene.add_wall({.name = "post", .region = Box<Dim>{foot - half, foot + half}, .friction = 0.5});
  const Box<Dim> box{Point<Dim>::Constant(0.2) + up * 0.21, Point<Dim>::Constant(0.8) - up * 0.29};
  const Mesh<Dim> mesh = block_mesh(box, Index<Dim>::from([](int axis) { return axis + 1 < Dim ? 3 : 1; }));
  scene.add_body(ElasticBody<Dim>{{.name = "plank", .mesh = mesh, .law = Elastic{500, 1e8, 0.3}}});
  scheme::ImpmAffine<Dim> dry{scene};
  Recorder<Dim> gauges{{Force<Dim>{"load", "post", -up}}};
  run(dry, {.until = 0.3}, gauges);
  const Box<Dim> bounds = dry.body("plank").surface().bounds();
  CHECK((bounds.low + bounds.high)[Dim - 1] / 2 == near(0.45, 0.01));
  CHECK(gauges["load"].mean(0, 0.3) == near(500 * 9.8 * 0.1 * std::pow(0.6, Dim - 1), 0.15));
}

TEST_CASE("a coarse plank comes to rest on a post that passes between its nodes") {
  check_post<2>();
  check_post<3>();
}

}  // namespace post_test
