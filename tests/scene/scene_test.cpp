#include <numbers>

#include "support.hpp"

using namespace support;

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <int Dim>
double filled_volume(const Region<Dim>& region, double cell) {
  Scene<Dim> scene{{.size = Point<Dim>::Constant(1), .cell = cell}};
  scene.fill(region);
  return make("wcmpm", scene)->totals().volume;
}

}  // namespace

TEST_CASE("regions fill to their volumes") {
  using std::numbers::pi;
  const Box<2> box{{0.1, 0.1}, {0.5, 0.5}};
  const Ball<2> disc{{0.5, 0.5}, 0.3};
  CHECK(filled_volume<2>(box, 0.01) == near(0.16, 1e-12));
  CHECK(filled_volume<2>(disc, 0.01) == near(0.09 * pi, 0.003));
  CHECK(filled_volume<2>(box | disc, 0.01) == near(0.16 + 0.75 * 0.09 * pi, 0.003));
  CHECK(filled_volume<2>(box - disc, 0.01) == near(0.16 - 0.25 * 0.09 * pi, 0.003));
  CHECK(filled_volume<2>(box & disc, 0.01) == near(0.25 * 0.09 * pi, 0.003));
  CHECK(filled_volume<2>(HalfSpace<2>{{0, 0.6}, {1, 3}}, 0.01) == near(0.6 - 1 / 6.0, 0.003));
  CHECK(filled_volume<2>([](const Point<2>& x) { return x[1] < x[0] * x[0]; }, 0.01) == near(1 / 3.0, 0.003));
  CHECK(filled_volume<3>(Cylinder<3>{{0.3, 0.3, 0.3}, {0.7, 0.6, 0.3}, 0.2}, 0.025) == near(0.5 * 0.04 * pi, 0.01));
  CHECK(filled_volume<1>(Ball<1>{{0.5}, 0.25}, 0.01) == near(0.5, 1e-12));
}

TEST_CASE("a region that overhangs the tank fills the part inside, and one that misses it is an error") {
  CHECK(filled_volume<2>(Box<2>{{-5, -5}, {0.5, 1e9}}, 0.05) == near(0.5, 1e-12));
  check_refused([] { filled_volume<2>(Box<2>{{2, 2}, {3, 3}}, 0.05); }, {"fill 0 holds no particle", "smaller cell"});
  check_refused([] { filled_volume<2>(Box<2>{{0.5, 0.5}, {0, 0}}, 0.05); }, {"low corner first"});
  check_refused([] { filled_volume<2>(Ball<2>{{0.5, 0.5}, not_a_number}, 0.05); }, {"radius", "nan"});
}

TEST_CASE("layered liquids start hydrostatic, and a later fill replaces an earlier one") {
  Scene<2> scene{{.size = {0.4, 1}, .cell = 0.05}};
  const int oil = scene.fill(Box<2>{{0, 0}, {0.4, 0.8}}, Liquid{.density = 700, .sound_speed = 1000});
  const int water = scene.fill(Box<2>{{0, 0}, {0.4, 0.3}}, Liquid{.density = 1000, .sound_speed = 1000});
  const auto simulation = make("vp-affine", scene);
  CHECK(by_id(*simulation).size() == 16 * 32);
  for (const auto p : simulation->particles()) {
    const double z = p.position()[1];
    CHECK(p.material() == (z < 0.3 ? water : oil));
    CHECK(p.pressure() == near(9.8 * (z < 0.3 ? 700 * 0.5 + 1000 * (0.3 - z) : 700 * (0.8 - z)), 1e-5));
  }
}

TEST_CASE("the hydrostatic start allows for compression, and follows a tilted gravity") {
  Scene<1> column{{.size = {12}, .cell = 0.1}};
  column.fill(Box<1>{{0}, {10}}, Liquid{.sound_speed = 50});
  const auto deep = make("wcmpm", column);
  for (const auto p : deep->particles()) {  // dp = rho0 g dz / (1 - p / K) has the integral p - p^2 / 2K = rho0 g z.
    CHECK(p.pressure() - p.pressure() * p.pressure() / 5e6 == near(9800 * (10 - p.position()[0]), 1e-5));
  }

  Scene<2> tilted{{.size = {1, 1}, .cell = 0.02}};
  tilted.gravity = {3, -9};
  tilted.fill(HalfSpace<2>{{0.5, 0.4}, {-3, 9}}, Liquid{.sound_speed = 1000});
  const auto leaning = make("wcmpm", tilted);
  for (const auto p : leaning->particles()) {  // To within the weight of one particle, beside the walls too.
    CHECK(std::abs(p.pressure() - 1000 * tilted.gravity.dot(p.position() - Point<2>{0.5, 0.4})) < 100);
  }
}

TEST_CASE("given fields set the start, and jitter is bounded and follows its seed") {
  Scene<2> scene{{.size = {1, 1}, .cell = 0.1}};
  scene.fill(Box<2>{{0, 0}, {1, 0.5}}, {},
             {.velocity = [](const Point<2>& x) { return Point<2>{x[1], -x[0]}; },
              .pressure = [](const Point<2>& x) { return 7 * x[0]; }});
  const auto regular = by_id(*make("wcmpm", scene));
  scene.jitter = 0.25;
  const auto shaken = make("wcmpm", scene);
  double farthest = 0;
  for (const auto& [id, p] : by_id(*shaken)) {
    farthest = std::max({farthest, std::abs(p.position[0] - regular.at(id).position[0]),
                         std::abs(p.position[1] - regular.at(id).position[1])});
    CHECK(p.velocity[0] == near(p.position[1], 1e-12));
    CHECK(p.pressure == near(7 * p.position[0], 1e-12));
  }
  CHECK(farthest == near(0.25 * 0.05, 0.03));
  CHECK(same_bits(*shaken, *make("wcmpm", scene)));
  scene.seed = 1;
  CHECK_FALSE(same_bits(*shaken, *make("wcmpm", scene)));
}

TEST_CASE("zero, negative and NaN settings are refused by name before the first step") {
  for (const double bad : {0.0, -1.0, not_a_number, std::numeric_limits<double>::infinity()}) {
    const std::string value = detail::number(bad);
    Scene<2> scene = small_dam_break();
    check_refused([&] { Scene<2>{{.size = {1, 1}, .cell = bad}}; }, {"cell is", value.c_str(), "above 0"});
    check_refused([&] { Scene<2>{{.size = {1, bad}, .cell = 0.1}}; }, {"size[1]"});
    check_refused([&] { scene.add_material(Liquid{.density = bad}); }, {"density is", value.c_str()});
    check_refused([&] { scene.add_material(Liquid{.sound_speed = bad}); }, {"sound_speed is"});
    check_refused([&] { make("wcmpm", scene, {{"cfl", value}}); }, {"cfl is", "1.2"});
    check_refused([&] { make("vp-affine", scene)->step(bad); }, {"dt is"});
    check_refused([&] { run(*make("vp-affine", scene), {.until = bad}); }, {"until is"});
  }
}

TEST_CASE("scenes that make no sense are refused with their remedy") {
  const auto refused = [](const std::function<void(Scene<2>&)>& spoil, std::initializer_list<const char*> words) {
    Scene<2> scene = small_dam_break();
    check_refused([&] { spoil(scene), make("vp-affine", scene); }, words);
  };
  refused([](Scene<2>& scene) { scene.domain.low[0] = {Boundary::periodic}; }, {"both periodic"});
  refused([](Scene<2>& scene) { scene.domain.high[1] = {Boundary::slip, {1, 0}}; }, {"high[1]", "no_slip"});
  refused([](Scene<2>& scene) { scene.domain.high[1] = {Boundary::no_slip, {0, 1}}; }, {"own plane"});
  refused([](Scene<2>& scene) { scene.domain.cell = 25; }, {"cell is 25", "metres"});
  refused([](Scene<2>& scene) { scene.gravity[0] = not_a_number; }, {"gravity"});
  refused([](Scene<2>& scene) { scene.per_axis = 0; }, {"per_axis is 0", "1 to 16"});
  refused([](Scene<2>& scene) { scene.jitter = 2; }, {"jitter is 2"});
  refused([](Scene<2>& scene) { scene.fill(Box<2>{{0.5, 0}, {0.8, 0.5}}, Liquid{.sound_speed = 1}); },
          {"sound_speed is 1", "raise"});
  refused(
      [](Scene<2>& scene) {
        scene.fill(Box<2>{{0.5, 0}, {0.8, 0.5}}, {}, {.pressure = [](const Point<2>&) { return not_a_number; }});
      },
      {"pressure nan"});
  check_refused([] { make("vp-affine", Scene<2>{{.size = {1, 1}, .cell = 0.1}}); }, {"no liquid"});
}

TEST_CASE("ten times the stable step is refused") {
  const auto simulation = make("vp-affine", small_dam_break());
  const double step = 10 * simulation->stable_step();
  check_refused([&] { simulation->step(step); }, {"dt is", "no step over", "shorten"});
  check_refused([&] { make("vp-affine", small_dam_break(), {{"dt", detail::number(step)}}); }, {"no step over"});
  CHECK(simulation->steps() == 0);
}

TEST_CASE("a cell that needs more memory than there is gets refused with the estimate") {
  Scene<3> scene{{.size = {3.22, 1, 1}, .cell = 2e-5}};
  scene.fill(Box<3>{{0, 0, 0}, {1.2, 1, 0.6}});
  check_refused([&] { make("vp-affine", scene); }, {"cell is 2e-05", "7.2e+14 particles", "GB", "larger cell"});
}

TEST_CASE("a vast tank costs only the water in it") {
  Scene<3> scene{{.size = {1000, 1000, 1000}, .cell = 0.02}};
  scene.fill(Ball<3>{{700, 300, 500}, 0.1});
  const auto simulation = make("mls-mpm", scene);
  take_steps(*simulation, 2);
  CHECK(store_of(*simulation).bytes() < 20'000'000);
}

TEST_CASE("memory grows at most 12 times with ten times the water, and not with ten times the tank") {
  const auto bytes = [](const std::string& scheme, double cell, double tank) {
    Scene<2> scene{{.size = Point<2>{3.22, 2} * tank, .cell = cell}};
    scene.fill(Box<2>{{0, 0}, {1.2, 0.6}});
    const auto simulation = make(scheme, scene);
    take_steps(*simulation, 3);
    return static_cast<double>(simulation->bytes());
  };
  for (const std::string scheme : {"vp-affine", "impm-affine"}) {
    CHECK(bytes(scheme, 0.02 / std::sqrt(10), 1) < 12 * bytes(scheme, 0.02, 1));
    CHECK(bytes(scheme, 0.02, 10) == near(bytes(scheme, 0.02, 1), 0.05));  // The air is traced up to the top.
  }
}

TEST_CASE("Morris's sound speed follows the largest of its three terms") {
  CHECK(estimate_sound_speed({.speed = 5}) == near(50, 1e-12));
  CHECK(estimate_sound_speed({.speed = 1, .length = 0.4, .acceleration = 10}) == near(20, 1e-12));
  CHECK(estimate_sound_speed({.speed = 1e-3, .length = 1e-3, .kinematic_viscosity = 3, .density_change = 0.03}) ==
        near(10, 1e-12));
}

TEST_CASE("Tait's law has the bulk modulus as its slope, stiffens, and inverts") {
  const Material tait{Liquid{.equation = EquationOfState::tait}};
  CHECK(tait.pressure(-1e-9) == near(2.5e6 * 1e-9, 1e-7));
  CHECK(tait.pressure(-0.1) == near(2.5e6 / 7 * (std::pow(0.9, -7) - 1), 1e-12));
  CHECK(tait.strain(tait.pressure(-0.1)) == near(-0.1, 1e-12));
  CHECK(tait.sound_speed_at(tait.pressure(-0.1)) == near(50 * std::pow(0.9, -3), 1e-5));
}

TEST_CASE("regions that touch on a row of the lattice lose none of it") {
  for (const double level : {0.05, 0.15, 0.25, 0.35}) {
    Scene<2> scene{{.size = {0.4, 1}, .cell = 0.04}};
    scene.fill(Box<2>{{0, 0}, {0.4, level}});
    scene.fill(Box<2>{{0, level}, {0.4, 0.6}}, Liquid{.density = 800});
    CHECK(make("wcmpm", scene)->particles().size() == 20 * 30);
  }
}

namespace {

struct HalfALaw : Liquid {
  template <class T>
  [[nodiscard]] T pressure(const T& strain) const {
    return 1.01 * Liquid::pressure(strain);
  }
};

struct ThickerThanDeclared : Liquid {
  template <class T>
  [[nodiscard]] T viscosity_at(const T& /*shear_rate*/) const {
    return 5;
  }
};

}  // namespace

TEST_CASE("a law that contradicts itself is refused") {
  check_refused([] { Material{HalfALaw{}}; }, {"inverse"});
  check_refused([] { Material{ThickerThanDeclared{}}; }, {"is 5 Pa s", "limits the step"});
}
