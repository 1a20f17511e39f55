#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

double eased(double time) { return detail::ramp(time, 1).value; }

template <int Dim>
Mesh<Dim> cut_into_simplices(Mesh<Dim> mesh) {
  const std::vector<std::array<int, 4>> parts =
      Dim == 2 ? std::vector<std::array<int, 4>>{{0, 1, 2}, {0, 2, 3}}
               : std::vector<std::array<int, 4>>{{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6},
                                                 {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}};
  for (const Element& whole : std::exchange(mesh.elements, {})) {
    for (const auto& part : parts) {
      Element& added = mesh.elements.emplace_back(Element{Dim == 2 ? ElementKind::triangle : ElementKind::tetrahedron});
      for (int k = 0; k <= Dim; ++k) added.nodes.at(k) = whole.nodes.at(part.at(k));
    }
  }
  return mesh;
}

/// In 2^Dim parts or so.
template <int Dim>
Mesh<Dim> unit_cube(bool simplices, int count = 2) {
  const Mesh<Dim> mesh = block_mesh<Dim>({{}, Point<Dim>::Constant(1)}, count);
  return simplices ? cut_into_simplices(mesh) : mesh;
}

/// The sag of a cantilever that is ten times as long as it is deep, with simplices, over that with the boxes that they
/// fill.
template <int Dim>
double sag_of_simplices(const SolidLaw& law, int layers) {
  const auto sag = [&](const Mesh<Dim>& mesh) {
    ElasticBody<Dim> beam{{.name = "beam", .mesh = mesh, .law = law, .drag = 0.7}};
    beam.fix("low[0]");
    beam.add_traction("high[0]", Point<Dim>::Unit(1) * 1e-3);
    advance_alone(beam, 20);
    return beam.displacements().back()[1];
  };
  const auto counts = Index<Dim>::from([=](int axis) { return axis == 0 ? 10 * layers : layers; });
  const Mesh<Dim> boxes = block_mesh<Dim>({{}, Point<Dim>(counts) / layers}, counts);
  return sag(cut_into_simplices(boxes)) / sag(boxes);
}

const std::array<SolidLaw, 4> soft_laws{Elastic{1, 1e3, 0.3}, StVenantKirchhoff{1, 1e3, 0.3}, NeoHookean{1, 1e3, 0.3},
                                        MooneyRivlin{1, 100, 1e3 / 5.2 - 100, 0.3}};

template <int Dim>
void check_patch(bool simplices) {
  Mesh<Dim> mesh = unit_cube<Dim>(simplices, 3);
  std::mt19937 engine{1};
  const Box<Dim> cube{{}, Point<Dim>::Constant(1)};
  for (Point<Dim>& node : mesh.nodes) {
    if (cube.distance(node) < -0.1)
      node += Point<Dim>::from([&](int) { return std::uniform_real_distribution{-0.07, 0.07}(engine); });
  }
  const auto field = [](const Point<Dim>& x) {
    return Point<Dim>::from([&](int i) { return 1e-5 * ((i + 1) * x[i] + (i == 0 ? x[1] : 0)); });
  };
  for (const SolidLaw& law : soft_laws) {
    ElasticBody<Dim> body{{.name = "patch", .mesh = mesh, .law = law, .drag = 100}};
    body.prescribe(outside(cube), [&](const Point<Dim>& x, double time) { return field(x) * eased(5 * time); });
    advance_alone(body, 0.7);
    double worst = 0;
    for (std::size_t k = 0; k < mesh.nodes.size(); ++k)
      worst = std::max(worst, (body.displacements()[k] - field(mesh.nodes[k])).norm());
    CHECK(worst < 1e-12);
    const double shear = 1e3 / 2.6;
    const double lame = 1e3 * 0.3 / (1.3 * 0.4);
    for (std::size_t k = 0; k < mesh.elements.size(); ++k) {
      CHECK(body.stress(k)(1, 1) == near(1e-5 * (lame * (Dim == 2 ? 3 : 6) + 4 * shear), 1e-3));
      CHECK(body.stress(k)(0, 1) == near(1e-5 * shear, 1e-3));
    }
  }
}

template <int Dim>
void check_turning() {
  for (const SolidLaw& law : soft_laws) {
    for (const double stretch : {1.0, 1.1}) {
      ElasticBody<Dim> body{{.name = "cube", .mesh = unit_cube<Dim>(false, 1), .law = law}};
      // It is stretched in the first second, and then turns by a right angle in five steps.
      body.prescribe(Box<Dim>::everywhere(), [&](const Point<Dim>& drawn, double time) {
        const double angle = std::max(time - 1, 0.0) * std::numbers::pi / 10;
        Point<Dim> place = drawn;
        place[0] = stretch * drawn[0] * std::cos(angle) - drawn[1] * std::sin(angle);
        place[1] = stretch * drawn[0] * std::sin(angle) + drawn[1] * std::cos(angle);
        return place - drawn;
      });
      body.advance({.dt = 1});
      const Matrix<double, Dim> before = body.stress(0);
      for (int step = 1; step <= 5; ++step) body.advance({.time = 1.0 * step, .dt = 1});
      CHECK((std::abs(before(0, 0)) < 1e-10) == (stretch == 1));
      CHECK(std::abs(body.stress(0)(1, 1) - before(0, 0)) < 1e-10);
      CHECK(std::abs(body.stress(0)(0, 0) - before(1, 1)) < 1e-10);
      CHECK(std::abs(body.stress(0)(0, 1)) < 1e-10);
    }
  }
}

/// Cauchy's stress along a bar with free sides.
double stress_in_tension(const SolidLaw& law, double stretch) {
  ElasticBody<3> body{{.name = "bar", .mesh = unit_cube<3>(false, 1), .law = law, .drag = 60}};
  body.fix("low[0]", 0);
  body.prescribe(
      "high[0]", [&](const Point<3>&, double time) { return Point<3>{(stretch - 1) * eased(time), 0, 0}; }, 0);
  advance_alone(body, 2);
  CHECK(std::abs(body.stress(0)(1, 1)) < 1e-3);
  return body.stress(0)(0, 0);
}

template <int Dim>
double sag_over_theory(int layers) {
  Index<Dim> counts = layers;
  counts[0] = 16 * layers;
  Point<Dim> size = Point<Dim>::Constant(1.0 / 16);
  size[0] = 1;
  ElasticBody<Dim> beam{
      {.name = "beam", .mesh = block_mesh<Dim>({{}, size}, counts), .law = Elastic{1, 1e4, 0}, .drag = 12}};
  beam.fix("low[0]");
  beam.add_traction("high[0]", Point<Dim>::Unit(1) * 1e-3);
  advance_alone(beam, 2);
  return beam.displacements().back()[1] / (4 * 1e-3 / 1e4 * 16 * 16);  // P L^3 / (3 E I).
}

}  // namespace

TEST_CASE("two layers of triangles or tetrahedra bend nearly as boxes do, in rubber too") {
  for (const SolidLaw& law : std::array<SolidLaw, 2>{Elastic{1, 1e3, 0.3}, NeoHookean{1, 1e3, 0.49}}) {
    CHECK(sag_of_simplices<2>(law, 2) == near(1, law.poisson() < 0.4 ? 0.1 : 0.2));
    CHECK(sag_of_simplices<3>(law, 2) == near(1, 0.1));
  }
}

TEST_CASE("every element passes the patch test with every law") {
  for (const bool simplices : {false, true}) {
    check_patch<2>(simplices);
    check_patch<3>(simplices);
  }
}

TEST_CASE("a rigid turn gives no stress, and turns the stress that there is") {
  check_turning<2>();
  check_turning<3>();
}

TEST_CASE("each law has its closed form in tension") {
  constexpr double s = 1.5;
  CHECK(stress_in_tension(Elastic{1, 1e3, 0.3}, s) == near(1e3 * std::log(s), 1e-4));
  const double green = (s * s - 1) / 2;
  CHECK(stress_in_tension(StVenantKirchhoff{1, 1e3, 0.2}, s) == near(s * 1e3 * green / (1 - 2 * 0.2 * green), 1e-4));
  // Rubber that keeps its volume.
  CHECK(stress_in_tension(NeoHookean{1, 3e3, 0.499}, s) == near(1e3 * (s * s - 1 / s), 0.005));
  CHECK(stress_in_tension(MooneyRivlin{1, -277, 1100, 0.499}, s) ==
        near(2 * (-277 + 1100 / s) * (s * s - 1 / s), 0.005));
}

TEST_CASE("the hourglass stiffness lets even one layer of elements bend like a beam") {
  CHECK(sag_over_theory<2>(1) == near(1, 0.01));
  CHECK(sag_over_theory<2>(2) == near(1, 0.01));
  CHECK(sag_over_theory<3>(1) == near(1, 0.01));
}

TEST_CASE("two laws in series stretch by the sum of their parts") {
  ElasticBody<2> bar{{.name = "bar", .mesh = unit_cube<2>(true), .law = Elastic{1, 1e3, 0}, .drag = 60}};
  bar.set_law(Box<2>{{0.5, 0}, {1, 1}}, Elastic{2, 4e3, 0});
  bar.fix("low[0]");
  bar.add_traction(HalfSpace<2>{{1, 0}, {-1, 0}}, {0.1, 0});
  advance_alone(bar, 1);
  CHECK(bar.displacements().back()[0] == near(0.05 / 1e3 + 0.05 / 4e3, 1e-3));
  CHECK(std::reduce(bar.masses().begin(), bar.masses().end()) == near(1.5, 1e-12));
}

TEST_CASE("distorted elements of nearly incompressible rubber are stable while their sub-steps change") {
  Mesh<3> mesh = unit_cube<3>(false, 3);
  std::mt19937 engine{2};
  const auto noise = [&](double size) {
    return Point<3>::from([&](int) { return std::uniform_real_distribution{-size, size}(engine); });
  };
  for (Point<3>& node : mesh.nodes) node = (node + noise(0.07)).cwiseProduct(Point<3>{1, 0.2, 3});
  for (const double poisson : {0.0, 0.49}) {
    ElasticBody<3> body{{.name = "block", .mesh = mesh, .law = NeoHookean{1, 1e3, poisson}}};
    std::vector<Point<3>> forces(body.surface().vertices.size());
    for (Point<3>& force : forces) force = noise(1e-3);
    const auto speed = [&] { return std::ranges::max(body.velocities(), {}, &Point<3>::norm).norm(); };
    body.advance({.dt = body.stable_step(), .forces = forces});
    const double first = speed();
    double last = body.stable_step();
    for (int step = 0; step < 1000; ++step) {
      const double whole = body.stable_step() * std::uniform_real_distribution{0.7, 1.3}(engine);
      const int parts = whole > body.stable_step() ? 2 : 1;
      const double dt = whole / parts;
      for (int k = 0; k < parts; ++k) body.advance({.dt = dt, .kick = (std::exchange(last, dt) + dt) / 2});
    }
    CHECK(speed() < 2 * first);
  }
}

TEST_CASE("a bad mesh, law or selection is refused by name") {
  const auto body_of = [](const Mesh<2>& mesh) { return ElasticBody<2>{{.name = "plate", .mesh = mesh}}; };
  Mesh<2> mesh = unit_cube<2>(false);
  std::swap(mesh.elements[2].nodes[1], mesh.elements[2].nodes[3]);
  check_refused([&] { body_of(mesh); }, {"plate", "element 2", "inverted"});
  mesh.elements[1].nodes[0] = 9;
  check_refused([&] { body_of(mesh); }, {"element 1", "node 9 of 9"});
  mesh = unit_cube<2>(false);
  mesh.elements.push_back(mesh.elements[0]);
  check_refused([&] { body_of(mesh); }, {"elements 0, ", "share one face"});
  check_refused([&] { body_of({}); }, {"elements is 0"});
  check_refused([&] { body_of(unit_cube<2>(false)).fix("floor"); }, {"'floor'", "low[1]"});
  check_refused([&] { body_of(unit_cube<2>(false)).fix(Ball<2>{{5, 5}, 1}); }, {"no node", "plate"});
  check_refused([] { SolidLaw{MooneyRivlin{1000, -2, 1}}; }, {"c10 + c01 is -1"});
  check_refused([] { block_mesh<3>({{}, {1, 1, 1}}, 1000); }, {"1e+09", "2e+07"});

  ElasticBody<2> crushed = body_of(unit_cube<2>(false, 1));
  crushed.prescribe("high[0]", [](const Point<2>&, double) { return Point<2>{-1.5, 0}; });
  check_refused([&] { crushed.advance({.dt = 1e-6}); }, {"element 0 of body 'plate'", "volume"});
}
