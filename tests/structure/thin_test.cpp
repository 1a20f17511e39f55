#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

const Elastic plate_steel{7800, 2e11, 0.3};

/// A square of 1 m and 10 mm, clamped all round, and askew to the axes.
ElasticBody<3> clamped_plate(double drag, double pressure, const Point<3>& normal) {
  const Point<3> first = detail::cross(normal, {0, 0, 1}) / detail::cross(normal, {0, 0, 1}).norm();
  ElasticBody<3> plate{
      {.name = "plate", .mesh = plate_mesh({}, first, detail::cross(normal, first), 12), .drag = drag}};
  plate.set_section(Ball<3>{{}, 2}, Shell{plate_steel, 0.01});
  for (const char* edge : {"low[0]", "high[0]", "low[1]", "high[1]"}) plate.clamp(edge);
  plate.add_traction(Ball<3>{{}, 2}, normal * pressure);
  return plate;
}

/// The mean time between the upward passes of `value()` through `level`.
template <int Dim>
double period_of(Body<Dim>& body, double until, double level, const std::function<double()>& value,
                 double gravity = 0) {
  const double dt = std::min(0.6 * body.stable_step(), until / 5000);
  std::vector<double> passes;
  double last = value() - level;
  for (int step = 0; step * dt < until; ++step) {
    body.advance({.time = step * dt, .dt = dt, .gravity = {Point<Dim>::Unit(Dim - 1) * -gravity}});
    const double now = value() - level;
    if (last < 0 && now >= 0) passes.push_back((step + last / (last - now)) * dt);
    last = now;
  }
  REQUIRE(passes.size() > 2);
  return (passes.back() - passes.front()) / static_cast<double>(passes.size() - 1);
}

template <int Dim>
void check_inflation(const SolidLaw& law, double pressure, const std::function<double(double)>& tension) {
  constexpr double thickness = 0.001;
  ElasticBody<Dim> ball{{.name = "ball", .mesh = sphere_mesh<Dim>({}, 1, 6), .drag = 150}};
  ball.set_section(Ball<Dim>{{}, 2}, Membrane{law, thickness});
  ball.inflate(Ball<Dim>{{}, 2}, {.pressure = pressure, .ambient = 1000});
  const double drawn = ball.chamber(0).volume;
  for (double time = 0; time < 0.6;) {
    const double dt = ball.stable_step();
    ball.advance({.time = std::exchange(time, time + dt), .dt = dt});
  }
  const auto gas = [&](double stretch) { return (1000 + pressure) * std::pow(stretch, -1.4 * Dim) - 1000; };
  double stretch = 1;  // Laplace's law, with the tension for each drawn metre.
  while ((Dim - 1) * tension(stretch) * thickness < gas(stretch) * std::pow(stretch, Dim - 1)) stretch += 1e-5;
  const double found = std::pow(ball.chamber(0).volume / drawn, 1.0 / Dim);
  CAPTURE(Dim);
  CHECK(stretch > 1.02);
  CHECK(found - 1 == near(stretch - 1, 0.03));
  CHECK(ball.chamber(0).pressure == near(gas(found), 1e-9));
}

template <int Dim>
ElasticBody<Dim> hanging_mass(bool rope, double speed) {
  const Point<Dim> down = -Point<Dim>::Unit(Dim - 1);
  ElasticBody<Dim> line{{.name = "line", .mesh = line_mesh<Dim>({}, down, 4)}};
  const Elastic nylon{1000, 1e9, 0.3};
  rope ? line.set_section(Ball<Dim>{{}, 2}, Rope{nylon, 1e-5}) : line.set_section(Ball<Dim>{{}, 2}, Truss{nylon, 1e-5});
  line.fix("from");
  const Point<Dim> half = Point<Dim>::Constant(0.05);
  line.attach(
      "to", RigidBody<Dim>{
                {.name = "mass", .shape = Box<Dim>{down - half, down + half}, .mass = 10, .velocity = down * -speed}});
  return line;
}

template <int Dim>
void check_rope() {
  ElasticBody<Dim> line = hanging_mass<Dim>(true, 0);
  double lowest = 0;
  const auto height = [&] {
    lowest = std::min(lowest, line.attached("mass").pose().shift[Dim - 1]);
    return line.attached("mass").pose().shift[Dim - 1];
  };
  CHECK(period_of(line, 0.7, -0.0098, height, 9.8) == near(2 * std::numbers::pi * std::sqrt(10 / 1e4), 0.003));
  CHECK(lowest == near(-2 * 0.0098, 0.003));
  for (const bool rope : {true, false}) {
    ElasticBody<Dim> pushed = hanging_mass<Dim>(rope, 0.1);
    advance_alone(pushed, 0.03);
    CHECK(pushed.attached("mass").pose().velocity[Dim - 1] ==
          near(rope ? 0.1 : 0.1 * std::cos(0.03 * std::sqrt(1e3)), 0.01));
  }
}

/// A plate on a block, with a bag on a rope at its corner, and a rigid knob on its edge.
ElasticBody<3> contraption() {
  Mesh<3> mesh = block_mesh<3>({{0, 0, -0.25}, {0.25, 0.25, 0}}, 1);
  add_piece(mesh, "plate", plate_mesh({}, {1, 0, 0}, {0, 1, 0}, 4));
  add_piece(mesh, "rope", line_mesh<3>({1, 1, 0}, {1, 1, 0.3}, 2));
  add_piece(mesh, "bag", sphere_mesh<3>({1, 1, 0.5}, 0.2, 2));
  const Elastic soft{1000, 1e7, 0.3};
  ElasticBody<3> body{{.name = "all", .mesh = mesh, .law = soft}};
  body.set_section("plate", Shell{soft, 0.05});
  body.set_section("rope", Rope{soft, 1e-3});
  body.set_section("bag", Membrane{soft, 0.005});
  body.inflate("bag", {.pressure = 2e4});
  body.attach("plate/high[0]", RigidBody<3>{{.name = "knob",
                                             .shape = Box<3>{{0.95, 0.3, -0.1}, {1.1, 0.6, 0.1}},
                                             .velocity = {0, 0, -1},
                                             .spin = {0, 3, 0}}});
  return body;
}

Point<3> momentum_of(const ElasticBody<3>& body) {
  Point<3> sum = body.attached("knob").pose().velocity * body.attached("knob").mass();
  for (std::size_t k = 0; k < body.masses().size(); ++k) {
    if (body.mesh().nodes[k][0] != 1 || body.mesh().nodes[k][2] != 0) sum += body.velocities()[k] * body.masses()[k];
  }
  return sum;
}

}  // namespace

TEST_CASE("a clamped plate bends and rings as theory says") {
  // Timoshenko and Woinowsky-Krieger 1959; Leissa 1969.
  const double rigidity = 2e11 * 1e-6 / (12 * 0.91);
  const double deflection = 0.001265 * 1000 / rigidity;
  const double rate = 35.985 * std::sqrt(rigidity / 78);
  const Point<3> normal = Point<3>{1, 2, 2} / 3;
  ElasticBody<3> loaded = clamped_plate(2 * rate, 1000, normal);
  advance_alone(loaded, 0.02);
  CHECK(loaded.displacements()[84].dot(normal) == near(deflection, 0.03));
  ElasticBody<3> ringing = clamped_plate(0, 1000, normal);
  CHECK(period_of(ringing, 0.04, deflection, [&] { return ringing.displacements()[84].dot(normal); }) ==
        near(2 * std::numbers::pi / rate, 0.03));
}

TEST_CASE("a clamped strip follows the elastica under a great load") {
  // With P L^2 / (E I) = 2, the tip falls by 0.4935 L and draws in by 0.1606 L (Mattiasson 1981).
  const Elastic law{1000, 1e8, 0};
  const double load = 2 * 1e8 * 8e-6 / 12;
  const auto check = [&]<int Dim>(const Mesh<Dim>& mesh, const char* root, const char* tip, double width) {
    ElasticBody<Dim> strip{{.name = "strip", .mesh = mesh, .drag = 12}};
    strip.set_section(Ball<Dim>{{}, 2}, Shell{law, 0.02});
    strip.clamp(root);
    std::vector<Point<Dim>> forces(strip.surface().vertices.size());
    for (std::size_t k = 0; k < forces.size(); ++k) {
      if (strip.surface().vertices[k][0] == 1) forces[k][Dim - 1] = -load * width / (Dim - 1);
    }
    for (int step = 0; step < 25000; ++step) strip.advance({.dt = 1e-4, .forces = forces});
    const Point<Dim> moved = strip.displacements()[mesh.set(tip).nodes[0]];
    CHECK(moved[Dim - 1] == near(-0.4935, 0.01));
    CHECK(moved[0] == near(-0.1606, 0.02));
  };
  check(line_mesh<2>({}, {1, 0}, 10), "from", "to", 1);
  check(plate_mesh({}, {1, 0, 0}, {0, 0.1, 0}, {10, 1}), "low[0]", "high[0]", 0.1);
}

TEST_CASE("an inflated sphere and an inflated ring take the radii of Laplace's law") {
  check_inflation<3>(Elastic{1000, 1e7, 0.3}, 2000, [](double stretch) { return 1e7 / 0.7 * (stretch - 1); });
  check_inflation<2>(Elastic{1000, 1e7, 0.3}, 2000, [](double stretch) { return 1e7 / 0.91 * (stretch - 1); });
  check_inflation<3>(StVenantKirchhoff{1000, 1e7, 0.3}, 9000, [](double s) { return 1e7 / 0.7 * s * (s * s - 1) / 2; });
  check_inflation<3>(MooneyRivlin{1000, 1.5e6, 2e5, 0.499}, 12000,
                     [](double s) { return 2 * (1.5e6 + 2e5 * s * s) * (s - std::pow(s, -5)); });
}

TEST_CASE("a mass bounces on a rope, which unlike a truss bears no compression") {
  check_rope<2>();
  check_rope<3>();
}

TEST_CASE("a membrane wrinkles in place of bearing compression") {
  ElasticBody<3> cloth{{.name = "cloth", .mesh = plate_mesh({}, {1, 0, 0}, {0, 1, 0}, 1)}};
  cloth.set_section(Ball<3>{{}, 2}, Membrane{Elastic{1000, 1e6, 0.3}, 0.001});
  cloth.prescribe(Ball<3>{{}, 2}, [](const Point<3>& x, double time) { return Point<3>{x[0], -x[1], 0} * time; });
  cloth.advance({.dt = 1e-3});
  const Matrix<double, 3> stress = cloth.thin_stress(0).value_or(Matrix<double, 3>::Zero());
  CHECK(stress(0, 0) == near(1000, 0.01));
  CHECK(std::abs(stress(1, 1)) < 1e-3);
}

TEST_CASE("solids, shells, ropes, bags and rigid parts move as one structure, and keep its momentum") {
  ElasticBody<3> body = contraption();
  const Point<3> first = momentum_of(body);
  advance_alone(body, 0.5);
  CHECK((momentum_of(body) - first).norm() < 1e-9 * first.norm());
  CHECK(body.displacements()[0].norm() > 0.01);                                // The block,
  CHECK(body.displacements()[body.mesh().set("bag").nodes.back()][2] < -0.1);  // and the bag on its rope.
  InverseMass<3> inverse;
  body.inverse_mass(inverse);
  CHECK(inverse.modes.size() == 6);
}

TEST_CASE("the parts of one body meet each other, and a sheet stops what hits it from either side") {
  for (const double side : {1.0, -1.0}) {
    Mesh<2> mesh;
    add_piece(mesh, "sheet", line_mesh<2>({0.1, 0.5}, {0.9, 0.5}, 8));
    add_piece(mesh, "bag", sphere_mesh<2>({0.48, 0.5 + 0.15 * side}, 0.1, 4));
    ElasticBody<2> body{{.name = "both", .mesh = mesh, .velocity = {0, -2 * side}}};
    body.set_section("sheet", Shell{Elastic{1000, 1e8}, 0.02});
    body.set_section("bag", Membrane{Elastic{1000, 1e8}, 0.002});
    body.inflate("bag", {.pressure = 2e4});
    body.fix("sheet");
    Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
    scene.gravity = {};
    scene.add_body(body);
    const auto simulation = make("impm-affine", scene);
    simulation->advance_to(0.12);
    const Point<2> top{0.48, 0.5 + 0.25 * side};
    CHECK(motion_of(*simulation, "both", top).displacement[1] * side > 0);
  }
}

TEST_CASE("a body bounces in a corner and in a channel of sheets, whichever way they face") {
  const std::vector<Point<2>> channel{{0.2, 0.9}, {0.2, 0.2}, {0.28, 0.2}, {0.28, 0.9}};
  for (const auto& corners : {channel, std::vector(channel.rbegin(), channel.rend())}) {
    Scene<2> scene{{.size = {0.5, 1}, .cell = 0.05}};
    scene.add_body(Baffle<2>{{"channel", polyline(corners)}});
    scene.add_body(RigidBody<2>{{.name = "box", .shape = Box<2>{{0.25, 0.25}, {0.26, 0.26}}, .velocity = {-1, -0.7}}});
    const auto simulation = make("impm-affine", scene);
    double fastest = 0;
    double deepest = -1;
    run(*simulation, {.until = 0.2}, [&](const Simulation<2>& now) {
      const auto [displacement, velocity] = motion_of(now, "box");
      fastest = std::max(fastest, velocity.norm());
      deepest = std::max(deepest, Box<2>{{0.2, 0.2}, {0.28, 0.9}}.distance(Point<2>{0.255, 0.255} + displacement));
    });
    CHECK(fastest < 1.6);
    CHECK(deepest < -0.004);
  }
}

TEST_CASE("a tiny rigid part on a shell is stable, and starts with the velocity of the whole") {
  ElasticBody<2> strip{{.name = "strip", .mesh = line_mesh<2>({}, {1, 0}, 10), .velocity = {0, 0.1}}};
  strip.set_section(Ball<2>{{}, 2}, Shell{Elastic{1000, 1e8}, 0.02});
  strip.clamp("from");
  strip.attach("to", RigidBody<2>{{.name = "knob", .shape = Box<2>{{1, -0.005}, {1.01, 0.005}}}});
  CHECK(strip.attached("knob").pose().velocity[1] == 0.1);
  advance_alone(strip, 0.3);
  CHECK(std::abs(strip.attached("knob").pose().spin(1, 0)) < 3);
}

TEST_CASE("bad sections, gases and joints are refused, and leave the body as it was") {
  ElasticBody<3> body = contraption();
  check_refused([&] { body.set_section("plate", Shell{}); }, {"thickness", "0"});
  check_refused([&] { body.set_section("plate", Rope{{}, 1}); }, {"'plate' holds no line"});
  check_refused([&] { body.set_section("rope", Membrane{{}, 1}); }, {"'rope' holds no triangle"});
  check_refused([&] { body.inflate("plate"); }, {"'all'", "'plate' is open", "close"});
  check_refused([&] { body.inflate("bag"); }, {"walls of its own"});
  check_refused([&] { body.inflate("rope"); }, {"no shell or membrane"});
  check_refused([&] { body.fix("plate"); }, {"rigid part", "choose one"});
  check_refused([&] { return body.chamber(1); }, {"1 chambers", "from 0"});
  check_refused([&] { return body.attached("nob").mass(); }, {"'nob'", "knob"});
  check_refused([&] { body.fix_rotation("plate"); }, {"rigid part"});
  check_refused([] { return RigidBody<2>{{.name = "lid", .shape = polyline({{0, 0}, {1, 0}})}}; },
                {"'lid'", "thickness"});
  CHECK(body.chamber_count() == 1);
  body.advance({.dt = 1e-5});
  check_refused([&] { body.inflate("plate"); }, {"has moved", "before its first step"});
  Mesh<3> flat = plate_mesh({}, {1, 0, 0}, {1, 0, 0}, 1);
  ElasticBody<3> line{{.name = "flat", .mesh = flat}};
  check_refused([&] { line.set_section(Ball<3>{{}, 9}, Shell{{}, 1}); }, {"element 0", "no area"});
  CHECK(!line.thin_stress(0));
  flat.thin_elements[0].nodes[2] = 7;
  check_refused([&] { return ElasticBody<3>{{.name = "flat", .mesh = flat}}; }, {"node 7 of 4"});
}
