#include <seiche/io/draw/picture.hpp>

#include <numbers>
#include <set>

#include "support.hpp"

using namespace support;

namespace {

/// The cells that hold no point, although the four beside them do.
int holes_in(const Simulation<2>& simulation) {
  std::set<std::pair<int, int>> held;
  for (const auto p : simulation.particles()) {
    const Point<2> place = simulation.grid().to_cells(p.position());
    held.emplace(place[0], place[1]);
  }
  return static_cast<int>(std::ranges::count_if(held, [&](const auto& left) {
    const auto [i, j] = left;
    return !held.contains({i + 1, j}) && held.contains({i + 2, j}) && held.contains({i + 1, j - 1}) &&
           held.contains({i + 1, j + 1});
  }));
}

/// A vortex in a full box draws the points' lattice out, and there is no surface that a hole could come from.
Scene<2> vortex(int per_axis) {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
  scene.gravity = {};
  scene.per_axis = per_axis;
  const auto velocity = [](const Point<2>& x) {
    const Point<2> turn = x * std::numbers::pi;
    return Point<2>{std::sin(turn[0]) * std::cos(turn[1]), -std::cos(turn[0]) * std::sin(turn[1])};
  };
  scene.fill(scene.domain.box(), {.sound_speed = 15}, {velocity, [](const Point<2>&) { return 2000.0; }});
  return scene;
}

}  // namespace

TEST_CASE("with one point in a cell the water tears without rearranging, and not with it") {
  const auto holes = [](const std::string& rearranging) {
    const auto simulation = make("tpm", vortex(1), {{"rearranging", rearranging}});
    int most = 0;
    run(*simulation, {.until = 1}, [&](const Simulation<2>& now) { most = std::max(most, holes_in(now)); });
    return most;
  };
  CHECK(holes("off") > 10);
  CHECK(holes("on") == 0);
}

TEST_CASE("with the cap the count of points levels off") {
  const auto counts = [](const std::string& cap) {
    const auto simulation = make("tpm", vortex(1), {{"most_points", cap}, {"pic_rate", "0"}});
    simulation->advance_to(4);
    const auto half_way = static_cast<double>(simulation->particles().size());
    simulation->advance_to(8);
    CHECK(by_id(*simulation).size() == simulation->particles().size());
    return Point<2>{half_way, simulation->particles().size()};
  };
  const Point<2> capped = counts("4");
  const Point<2> free = counts("100000");
  CHECK(capped[1] == near(capped[0], 0.05));
  CHECK(free[1] > 1.1 * free[0]);
  CHECK(free[1] > 1.5 * capped[1]);
  check_refused([] { make("tpm", vortex(2), {{"most_points", "3"}}); }, {"most_points is 3", "4"});
}

TEST_CASE("new points take the linear flow around them, and a user's column its rule") {
  Scene<2> scene = vortex(2);
  scene.fill(
      Box<2>{{0.2, 0.2}, {0.8, 0.8}}, {.sound_speed = 15},
      {[](const Point<2>& x) { return Point<2>{x[1] - 0.5, 0.5 - x[0]}; }, [](const Point<2>&) { return 2000.0; }});
  const auto simulation = make("tpm", scene);
  const auto born =
      simulation->add_column<double>("born", [&](const Particle<2>&) { return simulation->steps() + 1.0; });
  const Box<2> cell{{0.55, 0.4}, {0.6, 0.45}};
  simulation->step(1e-6);
  CHECK(simulation->remove_particles([&](const auto& p) { return cell.distance(p.position()) < 0; }) == 4);
  simulation->step(1e-6);
  int fresh = 0;
  for (const auto p : simulation->particles()) {
    if (p.get(born) != 2) continue;
    ++fresh;
    CHECK(cell.distance(p.position()) < 0);
    CHECK((p.velocity() - Point<2>{p.position()[1] - 0.5, 0.5 - p.position()[0]}).norm() < 1e-3);
    CHECK(p.pressure() == near(2000, 1e-3));
  }
  CHECK(fresh == 4);
  CHECK(simulation->mass_account().drift == near(1000 * 0.05 * 0.05, 0.02));
}

TEST_CASE("the internal energy is the work of the pressure, and the cells have their kinds") {
  Scene<2> scene{{.size = {0.2, 0.6}, .cell = 0.05}};
  scene.fill(Box<2>{{0, 0}, {0.2, 0.475}}, {.viscosity = 0}, {.pressure = [](const Point<2>&) { return 0.0; }});
  const auto simulation = make("tpm", scene, {{"smoothing", "off"}});
  simulation->advance_to(0.019);  // Then sound has gone up and down, and the floor bears twice the weight.
  for (const auto p : simulation->particles()) {
    const double stored = p.pressure() * p.pressure() / (2 * 1000 * 50 * 50);
    CHECK(std::abs(p.get(simulation->column<double>("internal_energy")) - stored) < 1e-3);
    if (p.position()[1] < 0.05) CHECK(stored > 10);
    const CellKind kind = p.position()[1] < 0.45 ? CellKind::internal : CellKind::boundary;
    CHECK(p.get(simulation->column<double>("cell_kind")) == static_cast<double>(kind));
  }
  const std::optional<Picture> picture = draw_cell_kinds(*simulation, 60);
  CHECK(std::ranges::count(picture.value_or(Picture{}).pixels, Picture::shades) == 20 * 5);
  check_refused([&] { static_cast<void>(simulation->column<double>("heat")); }, {"'heat'", "internal_energy"});
  CHECK_FALSE(draw_cell_kinds(*make("vp-mpm", scene)));
}

TEST_CASE("the drift accounts for the mass, and the controller undoes it") {
  const auto drift = [](const std::string& rate) {
    Scene<2> scene{{.size = {0.4, 0.4}, .cell = 0.025}};
    scene.fill(Box<2>{{0, 0}, {0.4, 0.2}});
    const auto simulation = make("tpm", scene, {{"mass_control", rate}});
    // Points that are added to cells which are full bring a mass that the next step loses.
    std::vector<Particle<2>> extra;
    for (int k = 0; k < 32; ++k) extra.push_back({.position = {(k + 0.5) * 0.0125, 0.11}, .pressure = 900});
    simulation->add_particles(extra);
    const double mass = simulation->totals().mass;
    simulation->advance_to(1);
    CHECK(simulation->totals().mass - simulation->mass_account().drift == near(mass, 1e-10));
    return simulation->mass_account().drift / mass;
  };
  CHECK(drift("0") == near(-1.0 / 17, 0.1));
  CHECK(std::abs(drift("10")) < 0.02);
}

TEST_CASE("hourglass damping takes its share of the zigzag, and leaves a linear field alone") {
  const Domain<2> domain{.size = {1, 1}, .cell = 0.05};
  auto flow = flow_of(domain, random_particles<2>({{0.3, 0.3}, {0.7, 0.7}}, 400, 1));
  const auto zigzag = [](const Node<2>& node) { return (node.index()[0] + node.index()[1]) % 2 == 0 ? 1.0 : -1.0; };
  const auto within = [](const Node<2>& node, double reach) {
    return Box<2>{{0.5 - reach, 0.5 - reach}, {0.5 + reach, 0.5 + reach}}.distance(node.position()) < 0;
  };
  auto before = make_field<3>(flow, Parity::none());
  auto after = make_field<3>(flow, Parity::none());
  for_each_node(into(before, after), [&](const Node<2>& node) {
    if (!within(node, 0.16)) return;
    before[node] = after[node] = Vector<double, 3>{zigzag(node), node.position()[0] + 2 * node.position()[1], 1};
  });
  detail::damp_hourglass(flow, before, after, 0.1);
  const auto sums = reduce_nodes(after, [&](const Node<2>& node) {
    const Vector<double, 3> change = after[node] - before[node];
    const double inner = within(node, 0.11) ? 1 : 0;
    return Vector<double, 4>{change[0], std::abs(change[1]), inner * after[node][0] * zigzag(node), inner};
  });
  CHECK(std::abs(sums[0]) < 1e-12);
  CHECK(sums[1] < 1e-12);
  CHECK(sums[2] / sums[3] == near(1 - 4 * 0.1, 1e-12));
}

TEST_CASE("a generating cell that has lost a point gets a new lattice, and the next cell does not") {
  Scene<2> scene{{.size = {0.5, 0.2}, .cell = 0.05}};
  scene.gravity = {};
  scene.domain.high[0] = {Boundary::open};
  scene.fill(scene.domain.box(), {}, {.velocity = [](const Point<2>&) { return Point<2>{0.1, 0}; }});
  scene.add_inlet({.name = "in", .velocity = {0.1, 0}});
  const auto simulation = make("tpm", scene);
  take_steps(*simulation, 2);
  const Box<2> upper_halves{{0, 0.075}, {0.1, 0.1}};
  simulation->remove_particles(
      [&](const auto& p) { return upper_halves.distance(p.position()) < 0 && p.position()[0] > 0.01; });
  simulation->remove_particles(
      [&](const auto& p) { return Box<2>{{0, 0.05}, {0.01, 0.1}}.distance(p.position()) < 0; });
  simulation->step();
  const auto count_in = [&](double from, double to) {
    return std::ranges::count_if(simulation->particles(), [&](const auto& p) {
      return Box<2>{{from, 0.075}, {to, 0.1}}.distance(p.position()) < 0;
    });
  };
  CHECK(count_in(0.01, 0.05) == 2);
  CHECK(count_in(0.05, 0.1) == 0);
}

TEST_CASE("a solid keeps its particles and their mass") {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.04}};
  scene.per_axis = 1;
  scene.gravity = {};
  const auto spin = [](const Point<2>& x) { return Point<2>{0.5 - x[1], x[0] - 0.5} * 3; };
  scene.add_body({.name = "block", .region = Box<2>{{0.28, 0.28}, {0.72, 0.72}}, .start = {spin}});
  const auto simulation = make("tpm", scene);
  simulation->advance_to(0.3);
  CHECK(simulation->particles().size() == 121);
  CHECK(simulation->totals().mass == near(193.6, 1e-12));
}
