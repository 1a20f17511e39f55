// Elastic solids made of particles: alone, embedded, and in contact.
#include <cmath>
#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

/// The mean position and velocity of a material.
template <int Dim>
std::pair<Point<Dim>, Point<Dim>> mean_of(const Simulation<Dim>& simulation, int material) {
  std::pair<Point<Dim>, Point<Dim>> sums;
  double mass = 0;
  for (const ParticleView<Dim> p : simulation.particles()) {
    if (p.material() != material) continue;
    sums = {sums.first + p.position() * p.mass(), sums.second + p.velocity() * p.mass()};
    mass += p.mass();
  }
  return {sums.first / mass, sums.second / mass};
}

template <int Dim>
Start<Dim> moving(const Point<Dim>& velocity) {
  return {.velocity = [velocity](const Point<Dim>&) { return velocity; }};
}

}  // namespace

TEST_CASE("a block on a slope sticks or slides as Coulomb's law says") {
  constexpr double angle = std::numbers::pi / 6;
  const auto acceleration = [](const std::string& name, double friction, bool on_body) {
    // A wall is tilted against the grid; under a body, which lies on the floor, gravity is tilted instead.
    const Point<2> down = on_body ? Point<2>{1, 0} : Point<2>{std::cos(angle), -std::sin(angle)};
    const Point<2> up{-down[1], down[0]};
    const Elastic rubber{1000, 4e6, 0.3};
    Scene<2> scene{{.size = {1.2, 0.8}, .cell = 0.02, .origin = {-0.2, on_body ? -0.06 : -0.6}}};
    scene.gravity = (down * std::sin(angle) - up * std::cos(angle)) * 9.8;
    const int block =
        scene.add_body({"block", Cylinder<2>{up * 0.03 - down * 0.1, up * 0.03 + down * 0.1, 0.03}, rubber, friction});
    if (on_body) {
      scene.domain.low[1] = {Boundary::no_slip};
      scene.add_body({"slope", HalfSpace<2>{{}, up}, rubber});
    } else {
      scene.add_wall({"slope", HalfSpace<2>{{}, up}});
    }
    const auto solid = make(name, scene);
    const auto travel = [&](double time) {
      solid->advance_to(time);
      return mean_of(*solid, block).first.dot(down);
    };
    const std::array places{travel(0.1), travel(0.25), travel(0.4)};
    return (places[0] - 2 * places[1] + places[2]) / (0.15 * 0.15);
  };
  for (const std::string name : {"vp-affine", "wcmpm"}) {
    for (const bool on_body : {false, true}) {
      CAPTURE(name);
      CAPTURE(on_body);
      for (const double friction : {0.0, 0.3})
        CHECK(acceleration(name, friction, on_body) ==
              near(9.8 * (std::sin(angle) - friction * std::cos(angle)), 0.03));
      CHECK(std::abs(acceleration(name, 0.7, on_body)) < 0.03 * 9.8 * std::sin(angle));
    }
  }
}

TEST_CASE("a body with no water moves as a projectile") {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.05}};
  scene.add_body({"stone", Ball<2>{{0.3, 0.5}, 0.1}, {}, 0, moving<2>({1, 2})});
  const auto stone = make("vp-affine", scene, {{"dt", "0.0002"}});
  const Point<2> first = stone->totals().centre_of_mass;
  stone->advance_to(0.3);
  CHECK((stone->totals().centre_of_mass - first - Point<2>{0.3, 0.6 - 4.9 * 0.09}).norm() < 1e-9);
}

TEST_CASE("the Jaumann rate turns a stress with its solid") {
  Matrix<Batch<double>, 2> stress = Matrix<Batch<double>, 2>::Zero();
  stress(0, 0) = 100;
  stress(1, 1) = -100;
  Matrix<Batch<double>, 2> spin = Matrix<Batch<double>, 2>::Zero();
  spin(1, 0) = 1;
  spin(0, 1) = -1;
  for (int step = 0; step < 10000; ++step)
    stress = Elastic{.young = 1e9}.deviator(stress, spin, std::numbers::pi / 4e4);
  CHECK(stress(0, 1)[0] == near(100, 1e-3));  // Tension along x has become tension along the diagonal.
  CHECK(std::abs(stress(0, 0)[0]) < 0.1);
}

TEST_CASE("a layer that is sheared swings with the period of the shear wave") {
  Scene<2> scene{{.size = {0.04, 0.14}, .cell = 0.005}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.domain.low[1] = {Boundary::no_slip};
  scene.gravity = {};
  const Elastic law{1200, 3e6, 0.25};
  scene.fill(Box<2>{{0, 0}, {1, 0.1}}, law,
             {.velocity = [](const Point<2>& x) { return Point<2>{0.01 * std::sin(5 * std::numbers::pi * x[1]), 0}; }});
  const double period = 0.4 / std::sqrt(law.shear_modulus() / law.density);
  const auto layer = make("vp-affine", scene);
  Recorder<2> record{{{"momentum", [](const Simulation<2>& state) { return state.totals().momentum[0]; }}}};
  run(*layer, {.until = 4 * period}, record);
  CHECK(fit_wave(record["momentum"], period).value_or(WaveFit{}).period == near(period, 0.01));
}

TEST_CASE("two bars trade their velocities and keep their momentum, with every update order") {
  Scene<1> scene{{.size = {1}, .cell = 0.005}};
  scene.gravity = {};
  const int left = scene.add_body({"left", Box<1>{{0.2}, {0.45}}, {1000, 1e7, 0}, 0, moving<1>({2})});
  const int right = scene.add_body({"right", Box<1>{{0.46}, {0.71}}, {1000, 1e7, 0}});
  for (const std::string order : {"musl", "usl", "usf"}) {
    CAPTURE(order);
    const auto bars = make("vp-affine", scene, {{"order", order}});
    const double momentum = bars->totals().momentum[0];
    bars->advance_to(0.0075);
    CHECK(ContactPressure<1>{"", {0.45}, "left"}(*bars) == near(1000 * 100 * 1, 0.03));
    CHECK(force_on(*bars, "left")[0] == near(-force_on(*bars, "right")[0], 1e-12));
    bars->advance_to(0.02);
    CHECK(bars->totals().momentum[0] == near(momentum, 1e-12));
    CHECK(mean_of(*bars, right).second[0] == near(2, 0.05));
    CHECK(std::abs(mean_of(*bars, left).second[0]) < 0.1);
  }
}

TEST_CASE("a block floats at Archimedes' draught, embedded or in contact, and restarts with the same bits") {
  for (const bool embedded : {true, false}) {
    CAPTURE(embedded);
    Scene<2> scene{{.size = {0.6, 0.4}, .cell = 0.02}};
    scene.fill(Box<2>{{0, 0}, {0.6, 0.2}}, Liquid{.sound_speed = 25});
    scene.body_force = [](const Point<2>&, const Point<2>& velocity, double) { return velocity * -5; };
    const Box<2> shape{{0.18, 0.14}, {0.42, 0.26}};
    const Elastic wood{500, 4e5, 0.3};
    const int block = embedded ? scene.fill(shape, wood) : scene.add_body({"block", shape, wood});
    const auto water = make("vp-affine", scene);
    water->advance_to(1.5);
    CHECK(std::abs(mean_of(*water, block).first[1] - 0.2) < 0.006);

    const Folder folder;
    save_checkpoint(folder.path / "saved", *water);
    const auto resumed = make("vp-affine", scene);
    load_checkpoint(folder.path / "saved", *resumed);
    resumed->set_threads(2);
    take_steps(*water, 20);
    take_steps(*resumed, 20);
    CHECK(same_bits(*water, *resumed));
  }
}

TEST_CASE("a body takes the place of water that is filled later, and does not weigh on it at the start") {
  Scene<2> scene{{.size = {0.4, 0.4}, .cell = 0.02}};
  scene.add_body({"steel", Box<2>{{0.1, 0.1}, {0.3, 0.2}}, {7800, 2e11, 0.3}});
  scene.fill(Box<2>{{0, 0}, {0.4, 0.3}});
  const auto water = make("vp-affine", scene);
  CHECK(water->totals().mass == near(7800 * 0.02 + 1000 * 0.1, 0.001));
  CHECK(water->sample({0.2, 0.05}).pressure == near(9800 * 0.25, 0.01));
}

TEST_CASE("bad solids are refused") {
  Scene<2> scene = small_dam_break();
  const Box<2> shape{{0.5, 0}, {0.6, 0.1}};
  check_refused([&] { scene.add_body({"a", shape, {.poisson = 0.5}}); }, {"poisson is 0.5", "0.499"});
  check_refused([&] { scene.fill(shape, Elastic{.young = 0}); }, {"young is 0"});
  check_refused([&] { scene.add_body({"a", shape, {}, -1}); }, {"friction of body 'a'"});
  scene.add_body({"a", shape});
  check_refused([&] { make("impm-affine", scene); }, {"elastic solid", "vp-affine"});
  check_refused([&] { ContactPressure<2>{"p", {0.2, 0.2}, "a"}(*make("vp-affine", scene)); }, {"'p'", "body 'a'"});
}
