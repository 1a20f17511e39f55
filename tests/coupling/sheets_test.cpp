#include <seiche/io/shaded_view.hpp>

#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

/// Across a tank 0.6 m long, 0.1 m wide and 0.4 m high, from `foot` on the floor to `head` at the top.
template <int Dim>
Mesh<Dim> partition(double foot, double head) {
  if constexpr (Dim == 2) return line_mesh<2>({foot, 0}, {head, 0.4}, 8);
  if constexpr (Dim == 3) return plate_mesh({foot, 0, 0}, {0, 0.1, 0}, {head - foot, 0, 0.4}, {1, 8});
}

template <int Dim>
Point<Dim> upright(double x, double z) {
  return Point<Dim>::from([&](int axis) { return axis == 0 ? x : axis == Dim - 1 ? z : 0.05; });
}

/// The water is 0.3 m deep on the left of that, and `low` on the right.
template <int Dim>
Scene<Dim> two_levels(double foot, double head, double low) {
  Scene<Dim> scene{{.size = upright<Dim>(0.3, 0.2) * 2, .cell = 0.025}};
  Point<Dim> right = upright<Dim>(0.4, foot - head);
  if constexpr (Dim == 3) right[1] = 0;
  const Point<Dim> up = Point<Dim>::Unit(Dim - 1);
  const Liquid water{.sound_speed = 20};
  scene.fill(HalfSpace<Dim>{up * 0.3, up} & HalfSpace<Dim>{upright<Dim>(foot, 0), right}, water);
  if (low > 0) scene.fill(HalfSpace<Dim>{up * low, up} & HalfSpace<Dim>{upright<Dim>(foot, 0), -right}, water);
  return scene;
}

template <int Dim>
Scene<Dim> behind_membrane() {
  Scene<Dim> scene = two_levels<Dim>(0.3, 0.3, 0.15);
  ElasticBody<Dim> sheet{{.name = "sheet", .mesh = partition<Dim>(0.3, 0.3), .collision = {.enabled = false}}};
  sheet.set_section(scene.domain.box(), Membrane{Elastic{1000, 1e7, 0}, 0.005});
  sheet.fix(HalfSpace<Dim>{{}, Point<Dim>::Unit(Dim - 1)} |
            HalfSpace<Dim>{upright<Dim>(0, 0.4), -Point<Dim>::Unit(Dim - 1)});
  if (Dim == 3) sheet.fix(scene.domain.box(), 1);
  scene.add_body(sheet);
  return scene;
}

/// The volume of the particles on the left of the body "sheet", and the mean of their heights.
template <int Dim>
std::pair<double, double> on_the_left(const Simulation<Dim>& simulation) {
  const BodySurface<Dim>& sheet = simulation.body("sheet").surface();
  double volume = 0;
  double height = 0;
  for (const ParticleView<Dim> p : simulation.particles()) {
    int crossings = 0;
    for (std::size_t k = 0; k < sheet.facets.size(); ++k) crossings += detail::exits(sheet.corners(k), p.position());
    volume += crossings != 0 ? p.mass() / 1000 : 0;
    height += crossings != 0 ? p.mass() / 1000 * p.position()[Dim - 1] : 0;
  }
  return {volume, height / volume};
}

template <int Dim>
void check_membrane(const std::string& scheme) {
  CAPTURE(scheme);
  CAPTURE(Dim);
  const auto simulation = make(scheme, behind_membrane<Dim>());
  const double first = on_the_left(*simulation).first;
  Series force;
  Series height;
  Series bulge;
  run(*simulation, {.until = 5}, [&](const Simulation<Dim>& now) {
    if (!force.times.empty() && now.time() < force.times.back() + 0.02) return;
    force.add(now.time(), force_on(now, "sheet")[0]);
    height.add(now.time(), on_the_left(now).second);
    bulge.add(now.time(), motion_of(now, "sheet").displacement[0]);
  });
  CHECK(on_the_left(*simulation).first == near(first, 1e-12));
  CHECK(bulge.mean(3, 4.9) > 0.01);
  CHECK(height.mean(3, 4.9) == near(0.15 * 0.3 / (0.3 + 1.15 * bulge.mean(3, 4.9)), Dim == 2 ? 0.04 : 0.02));
  CHECK(force.mean(3, 4.9) > 0.6 * 4900 * (0.09 - 0.0225) * std::pow(0.1, Dim - 2));
}

/// With its triangles apart, some facing the other way, and one twice.
Triangles loose_baffle() {
  Triangles loose;
  const Mesh<3> mesh = partition<3>(0.26, 0.35);
  for (const Element& quad : mesh.thin_elements) {
    for (const std::array<int, 3> face : {std::array{0, 1, 2}, std::array{0, 3, 2}}) {
      const auto first = static_cast<int>(loose.vertices.size());
      for (const int corner : face) loose.vertices.push_back(mesh.nodes[quad.nodes.at(corner)]);
      loose.faces.push_back({first, first + 1, first + 2});
    }
  }
  loose.faces.push_back({2, 1, 0});
  return loose;
}

}  // namespace

TEST_CASE("a membrane across a tank holds a difference in level, and lets no particle through") {
  check_membrane<2>("impm-affine");
  check_membrane<3>("impm-affine");
  check_membrane<2>("vp-affine");
}

TEST_CASE("a slanted baffle from an open STL file keeps still water still, and has a pressure on each side") {
  const Folder folder;
  write_stl(folder.path / "baffle.stl", loose_baffle());
  const BodySurface<3> shape = sheet_of(read_triangles(folder.path / "baffle.stl"));
  CHECK(shape.vertices.size() == 18);
  CHECK(shape.facets.size() == 16);
  for (const double low : {0.0, 0.15}) {
    Scene<3> scene = two_levels<3>(0.26, 0.35, low);
    scene.add_body(Baffle<3>{{"sheet", shape}});
    const auto simulation = make("impm-affine", scene);
    simulation->advance_to(0.5);
    const double thrust = 4900 * (0.09 - low * low) * 0.1;
    CHECK((force_on(*simulation, "sheet") - Point<3>{1, 0, -0.225} * thrust).norm() < 0.02 * thrust);
    CHECK(std::sqrt(2 * simulation->totals().kinetic_energy / simulation->totals().mass) < 0.005);
    BodyPressure<3> gauge{"gauge", "sheet", {0.26 + 0.225 * 0.05, 0.05, 0.05}};
    check_refused([&] { return gauge(*simulation); }, {"on a sheet", "facing"});
    gauge.facing = {-1, 0, 0};
    CHECK(gauge(*simulation) == near(9800 * 0.25, 0.02));
    gauge.facing = {1, 0, 0};
    CHECK(std::abs(gauge(*simulation) - 9800 * std::max(low - 0.05, 0.0)) < 40);
  }
}

TEST_CASE("the explicit solver feels both sides of a baffle in 3D") {
  Scene<3> scene = two_levels<3>(0.26, 0.35, 0.15);
  scene.add_body(Baffle<3>{{"sheet", sheet_of(loose_baffle())}});
  const auto simulation = make("vp-affine", scene);
  const double first = on_the_left(*simulation).first;
  Recorder<3> gauges{{Force<3>{"force", "sheet", {1, 0, 0}}}};
  run(*simulation, {.until = 0.13}, gauges);
  CHECK(gauges["force"].mean(0, 0.12) == near(4900 * (0.09 - 0.0225) * 0.1, 0.05));
  CHECK(on_the_left(*simulation).first == near(first, 1e-12));
}

TEST_CASE("no scheme takes a breaking wave through a baffle that swings") {
  for (const AnyScheme<2>& scheme : named_schemes<2>()) {
    CAPTURE(scheme.name);
    Scene<2> scene = small_dam_break();
    const auto swing = [](double time) { return Freedoms{.roll = 15 * std::sin(12 * time)}; };
    scene.add_body(
        Baffle<2>{{"sheet", polyline({{0.5, -0.2}, {0.55, 0.13}, {0.5, 0.8}}), Motion<2>{swing, {0.5, 0.2}}}});
    if (scheme.name == "tpm" || scheme.name == "gauss") {
      check_refused([&] { return scheme.make(scene); }, {"'sheet' has sheets", "material points"});
      continue;
    }
    const auto simulation = scheme.make(scene);
    double most = 0;
    run(*simulation, {.until = 0.45},
        [&](const Simulation<2>& now) { most = std::max(most, force_on(now, "sheet")[0]); });
    CHECK(most > 200);
    CHECK(on_the_left(*simulation).first == near(simulation->totals().mass / 1000, 1e-12));
  }
}

TEST_CASE("a thin cup floats at its draught and stays dry, and a plate slides along itself freely") {
  Scene<2> pond{{.size = {0.6, 0.4}, .cell = 0.02}};
  Scene<2> sliding = pond;
  pond.fill(Box<2>{{0, 0}, {0.6, 0.2}} - Box<2>{{0.2, 0.15}, {0.4, 0.3}});
  pond.add_body(RigidBody<2>{
      {.name = "cup", .shape = polyline({{0.2, 0.25}, {0.2, 0.15}, {0.4, 0.15}, {0.4, 0.25}}), .thickness = 0.025}});
  const auto floating = make("impm-affine", pond);
  floating->advance_to(2);
  CHECK(floating->body<RigidBody<2>>("cup").mass() == near(10, 1e-12));
  CHECK(motion_of(*floating, "cup").displacement.norm() < 0.002);

  sliding.fill(Box<2>{{0, 0}, {0.6, 0.36}});
  sliding.add_body(RigidBody<2>{{.name = "plate",
                                 .shape = polyline({{0.1, 0.1}, {0.3, 0.2}}),
                                 .mass = 5,
                                 .velocity = {0.2, 0.1},
                                 .locked = {.sway = true, .heave = true, .roll = true}}});
  const auto slid = make("impm-affine", sliding);
  slid->advance_to(0.5);
  CHECK(top_speed(*slid) < 0.005);
}

TEST_CASE("with sheets, bags and rigid parts, threads and restarts give the same bits") {
  Scene<2> scene = small_dam_break();
  Mesh<2> mesh;
  add_piece(mesh, "flap", line_mesh<2>({0.4, 0}, {0.4, 0.15}, 4));
  add_piece(mesh, "rope", line_mesh<2>({0.4, 0.15}, {0.45, 0.15}, 2));
  add_piece(mesh, "bag", sphere_mesh<2>({0.5, 0.15}, 0.05, 4));
  ElasticBody<2> body{{.name = "all", .mesh = mesh}};
  body.set_section("flap", Shell{Elastic{1000, 2e7}, 0.02});
  body.set_section("rope", Rope{Elastic{1000, 1e7}, 0.005});
  body.set_section("bag", Membrane{Elastic{1000, 1e7}, 0.005});
  body.inflate("bag", {.pressure = 1e4});
  body.clamp("flap/from");
  body.attach("flap/to",
              RigidBody<2>{{.name = "vane", .shape = polyline({{0.4, 0.15}, {0.38, 0.22}}), .thickness = 0.02}});
  scene.add_body(body);
  scene.add_body(Baffle<2>{{"shelf", polyline({{0.43, 0.08}, {0.7, 0.06}})}});
  const Folder folder;
  for (const char* const scheme : {"impm-affine", "vp-affine"}) {
    const auto whole = make(scheme, scene);
    whole->advance_to(0.15);
    save_checkpoint(folder.path / "half", *whole);
    const auto restarted = make(scheme, scene);
    load_checkpoint(folder.path / "half", *restarted);
    restarted->set_threads(3);
    take_steps(*whole, 40);
    take_steps(*restarted, 40);
    CHECK(same_bits(*whole, *restarted));
    CHECK(whole->body("all").surface().bounds().low[1] > -0.002);
    CHECK(GasPressure<2>{"gas", "all"}(*whole) == GasPressure<2>{"gas", "all"}(*restarted));
  }
}

TEST_CASE("the water's surface is closed around its volume, and a cavity has the radius that it was given") {
  Scene<3> scene{{.size = {0.6, 0.3, 0.4}, .cell = 0.02}};
  const auto cone = [](const Point<3>& x) { return x[2] < 0.3 && std::hypot(x[0] - 0.3, x[1]) > 0.05 + x[2] / 3; };
  scene.fill(Region<3>{cone});
  scene.add_body(RigidBody<3>{{.name = "ball", .shape = Ball<3>{{0.3, 0.1, 0.34}, 0.04}}});
  const auto simulation = make("impm-affine", scene);
  const WaterSurface<3> surface = water_surface(*simulation);
  CHECK(ClosedSurface{{surface.vertices, surface.facets}}.volume() == near(simulation->totals().volume, 0.02));
  CHECK(std::ranges::max(surface.pressures) == near(9800 * 0.29, 0.03));
  const auto radii = cavity_radii(*simulation, {0.3, 0, 0}, {0, 0, 2}, {0.06, 0.24, 0.38});
  CHECK(radii[0].value_or(0) == near(0.07, 0.03));
  CHECK(radii[1].value_or(0) == near(0.13, 0.03));
  CHECK(!radii[2]);

  const Picture view = ShadedView{scene, 100}(*simulation);
  const auto count = [&](int first) {
    return std::ranges::count_if(view.pixels,
                                 [&](int pixel) { return pixel >= first && pixel < first + Picture::lights; });
  };
  CHECK(count(Picture::lit_water) > 2000);
  CHECK(count(Picture::lit_body) == near(std::numbers::pi * std::pow(0.04 * 100 / (1.02 * 8.7 / 13), 2), 0.15));
}

TEST_CASE("Logvinovich's sections obey his equation") {
  const Logvinovich cavity{.radius = 0.01, .speed = 5, .path = 0.3, .angle = 60};
  for (const double behind : {0.05, 0.2}) {
    const double rate = 2 * std::numbers::pi * 0.83 * 0.01 * 5 / 2;                                   // Eq. A.3.
    const double closing = std::numbers::pi * 0.83 * 9.8 * (0.3 - behind) * std::numbers::sqrt3 / 2;  // Eq. A.1.
    const double age = behind / 5;
    CHECK(std::numbers::pi * (std::pow(cavity.radius_at(behind), 2) - 1e-4) ==
          near(rate * age - closing * age * age / 2, 1e-9));
  }
  check_refused([&] { return cavity.radius_at(0.4); }, {"0.4", "0.3"});
}
