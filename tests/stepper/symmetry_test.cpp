// What must not change a result: threads, mirrors, shifts, scales, a third dimension, single precision.
#include "support.hpp"

using namespace support;

namespace {

/// The greatest distance between a particle of `a` and that of `b` which started at its image.
template <int Dim>
double largest_gap(Simulation<2>& a, Simulation<Dim>& b, const std::function<Point<2>(const Point<Dim>&)>& image,
                   int steps, double time_scale = 1) {
  const auto origin = [](const auto& start) {
    return std::pair{std::lround(start[0] * 1e5), std::lround(start[1] * 1e5)};
  };
  std::map<std::pair<long, long>, std::uint64_t> ids;
  for (const auto& [id, p] : by_id(a)) ids[origin(p.position)] = id;
  const auto start = by_id(b);
  for (int step = 0; step < steps; ++step) {
    b.step(a.stable_step() * time_scale);
    a.step();
  }
  const auto moved = by_id(a);
  double gap = 0;
  for (const auto& [id, p] : by_id(b)) {
    gap = std::max(gap, (image(p.position) - moved.at(ids.at(origin(image(start.at(id).position)))).position).norm());
  }
  return gap;
}

/// With this tension; or with a projection that is exact, and keeps the particles that are compared.
template <int Dim>
std::unique_ptr<Simulation<Dim>> make_exact(const AnyScheme<Dim>& scheme, const Scene<Dim>& scene, double tension) {
  if (scheme.compressible) return make(scheme.name, scene, {{"tension", detail::number(tension)}});
  if (scheme.name == "impm") return make(scheme.name, scene, {{"poisson_solver", "cholesky"}, {"rearranging", "off"}});
  return make(scheme.name, scene, {{"poisson_solver", "cholesky"}});
}

template <int Dim>
int steps_for(const AnyScheme<Dim>& scheme) {
  return scheme.compressible ? 200 : 30;
}

}  // namespace

TEST_CASE("1, 2 and 4 threads give the same bits") {
  Scene<3> scene{{.size = {0.9, 0.5, 0.5}, .cell = 0.025}};
  scene.jitter = 0.2;
  scene.fill(Box<3>{{0, 0, 0}, {0.65, 0.45, 0.125}}, Liquid{.sound_speed = 20},
             {.velocity = [](const Point<3>&) { return Point<3>{3, 1, 0}; }});
  for (const auto& scheme : named_schemes<3>()) {
    CAPTURE(scheme.name);
    const auto serial = scheme.make(scene);
    serial->set_threads(1);
    take_steps(*serial, 30);  // Long enough to be sorted again.
    for (const int threads : {2, 4}) {
      const auto threaded = scheme.make(scene);
      threaded->set_threads(threads);
      take_steps(*threaded, 30);
      CHECK(same_bits(*serial, *threaded));
      CHECK(serial->totals().kinetic_energy == threaded->totals().kinetic_energy);
    }
  }
}

TEST_CASE("a mirrored, shifted or scaled dam break gives the mirrored, shifted or scaled result") {
  for (const auto& scheme : named_schemes<2>()) {
    CAPTURE(scheme.name);
    const auto gap = [&](const Scene<2>& scene, const std::function<Point<2>(const Point<2>&)>& image,
                         double time_scale = 1) {
      return largest_gap(*make_exact(scheme, small_dam_break(), 100),
                         *make_exact(scheme, scene, 100 * time_scale * time_scale), image, steps_for(scheme),
                         time_scale);
    };
    Scene<2> mirrored{small_dam_break().domain};
    mirrored.fill(Box<2>{{0.5, 0}, {0.8, 0.3}}, small_dam_break().materials()[0].liquid());
    // FOAL1 opens a face on the sign of a difference, which in a level row is that of the rounding.
    const double allowed = scheme.name == "foal1" ? 1e-3 : 1e-8;
    CHECK(gap(mirrored, [](const Point<2>& x) { return Point<2>{0.8 - x[0], x[1]}; }) < allowed);
    CHECK(gap(small_dam_break(1, {1000, -1000}), [](const Point<2>& x) { return x - Point<2>{1000, -1000}; }) <
          allowed);
    CHECK(gap(small_dam_break(1e-3), [](const Point<2>& x) { return x * 1e3; }, std::sqrt(1e-3)) < allowed);
  }
}

TEST_CASE("a 3D slab agrees with 2D, between slip walls and between periodic sides") {
  for (const auto& scheme : named_schemes<3>()) {
    for (const Boundary across : {Boundary::slip, Boundary::periodic}) {
      if (scheme.name == "foal1") continue;  // It splits the value among 4 faces in 2D and 6 in 3D.
      CAPTURE(scheme.name);
      Scene<3> slab{{.size = {0.8, 0.05, 0.5}, .cell = 0.025}};
      slab.domain.low[1] = slab.domain.high[1] = {across};
      slab.fill(Box<3>{{0, 0, 0}, {0.3, 1, 0.3}}, small_dam_break().materials()[0].liquid());
      const auto flat = make_exact(named_scheme<2>(scheme.name), small_dam_break(), 100);
      const auto thick = make_exact(scheme, slab, 100);
      if (across == Boundary::slip && std::ranges::count(flat->stages().names(), "sharpening") > 0) {
        flat->stages().remove("sharpening");  // It keeps four cells away from walls, so the slab has none.
        thick->stages().remove("sharpening");
      }
      const double gap =
          largest_gap<3>(*flat, *thick, [](const Point<3>& x) { return Point<2>{x[0], x[2]}; }, steps_for(scheme));
      CHECK(gap < 1e-8);
    }
  }
}

TEST_CASE("single precision follows double, a kilometre from the origin too") {
  scheme::VpAffine<2, float> single{small_dam_break(1, {1000, 0})};
  const double gap = largest_gap<2>(
      *make("vp-affine", small_dam_break()), single, [](const Point<2>& x) { return x - Point<2>{1000, 0}; }, 600);
  CHECK(gap < 0.025 / 100);
}

TEST_CASE("single precision follows double in a projection too") {
  scheme::ImpmAffine<2, float> single{small_dam_break(1, {1000, 0})};
  const double gap = largest_gap<2>(
      *make("impm-affine", small_dam_break()), single, [](const Point<2>& x) { return x - Point<2>{1000, 0}; }, 30);
  CHECK(gap < 0.025 / 100);
}

TEST_CASE("single precision holds the pressure of still water at the real sound speed") {
  Scene<2> scene{{.size = {0.2, 0.8}, .cell = 0.05}};
  scene.fill(Box<2>{{0, 0}, {0.2, 0.6}}, Liquid{.sound_speed = 1480});
  scheme::VpAffine<2, float> single{scene};
  single.advance_to(0.02);
  CHECK(single.sample({0.1, 0.1}).pressure == near(9800 * 0.5, 0.003));
}
