#include "support.hpp"

using namespace support;

namespace {

constexpr double cell = 0.1;

double linear_field(const Point<2>& x) { return 500 + 300 * x[0] - 200 * x[1]; }

/// Water in the corner of a tank, so that it has both walls and a free surface.
std::vector<Particle<2>> lattice_block(const std::function<double(const Point<2>&)>& pressure) {
  std::vector<Particle<2>> particles;
  for (int i = 0; i < 24 * 20; ++i) {
    const Point<2> position = (Point<2>(detail::unflatten<2>(i, 24)) + Point<2>{0.5, 0.5}) * (cell / 2);
    particles.push_back(
        {.position = position, .pressure = pressure(position), .volume = 0.0025, .mass = 2.5, .id = particles.size()});
  }
  return particles;
}

std::vector<Particle<2>> random_block() { return random_particles<2>({{0, 0}, {1.23, 0.96}}, 1500, 21); }

template <class Filter, class Shape = shape::Linear>
std::vector<Particle<2>> smoothed(const std::vector<Particle<2>>& particles) {
  auto flow = flow_of(Domain<2>{.size = {2, 2}, .cell = cell}, particles);
  Filter{}.smooth(flow, make_policy<Shape>({}, 2), flow.pressure);
  return particles_of(flow);
}

double largest_change(const std::vector<Particle<2>>& before, const std::vector<Particle<2>>& after) {
  double most = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    const double change = std::abs(after[i].pressure - before[i].pressure);
    most = change <= most ? most : change;
  }
  return most;
}

double weighted_sum(const std::vector<Particle<2>>& particles, double Particle<2>::* weight, int power = 1) {
  double sum = 0;
  for (const Particle<2>& p : particles) sum += p.*weight * std::pow(p.pressure, power);
  return sum;
}

template <class Filter, class Shape>
void check_conserves_and_smooths(double Particle<2>::* weight) {
  const auto before = random_block();
  const auto after = smoothed<Filter, Shape>(before);
  CHECK(weighted_sum(after, weight) == near(weighted_sum(before, weight), 1e-12));
  // Uniform noise has a quarter of its mean square in its variance, and most of that must go.
  CHECK(weighted_sum(after, weight, 2) < 0.85 * weighted_sum(before, weight, 2));
}

using Unlimited = smoother::VelocityPressure<limiter::None>;
using Limited = smoother::VelocityPressure<limiter::Barth>;

}  // namespace

TEST_CASE_TEMPLATE("with each shape, each smoother removes noise and keeps its weighted sum", Shape, shape::Linear,
                   shape::Gimp, shape::BSpline<2>, shape::BSpline<3>) {
  check_conserves_and_smooths<smoother::Cell, Shape>(&Particle<2>::mass);
  check_conserves_and_smooths<smoother::Node, Shape>(&Particle<2>::mass);
  check_conserves_and_smooths<smoother::Foal1, Shape>(&Particle<2>::mass);
  check_conserves_and_smooths<Unlimited, Shape>(&Particle<2>::volume);
  check_conserves_and_smooths<Limited, Shape>(&Particle<2>::volume);
}

TEST_CASE_TEMPLATE("v-p reproduces a linear pressure, at walls and at a free surface too", Shape, shape::Linear,
                   shape::Gimp, shape::BSpline<2>, shape::BSpline<3>) {
  auto particles = random_block();
  for (Particle<2>& p : particles) p.pressure = linear_field(p.position);
  // All that is left is the fit's regularisation: a thousandth of the 36 Pa across a cell, where particles are fewest.
  CHECK(largest_change(particles, smoothed<Unlimited, Shape>(particles)) < 0.03);
  CHECK(largest_change(particles, smoothed<Limited, Shape>(particles)) < 0.03);
  const auto lattice = lattice_block(linear_field);
  CHECK(largest_change(lattice, smoothed<Limited, Shape>(lattice)) < 1e-3);
}

TEST_CASE("the Barth limiter makes no new extremes at a jump, where the bare planes do") {
  const auto jump = lattice_block([](const Point<2>& x) { return x[0] + 0.3 * x[1] < 0.77 ? 1000.0 : 100.0; });
  const auto range = [](const std::vector<Particle<2>>& all) {
    return std::ranges::minmax(all, {}, &Particle<2>::pressure);
  };
  const auto limited = range(smoothed<Limited, shape::BSpline<2>>(jump));
  CHECK(limited.min.pressure > 100 - 1e-9);
  CHECK(limited.max.pressure < 1000 + 1e-9);
  CHECK(range(smoothed<Unlimited, shape::BSpline<2>>(jump)).max.pressure > 1010);
}

TEST_CASE("v-p leaves the pressure of a lone particle as it is") {
  const std::vector<Particle<2>> lone{{.position = {0.53, 0.71}, .pressure = 123, .volume = 0.0025, .mass = 2.5}};
  CHECK(largest_change(lone, smoothed<Limited, shape::BSpline<2>>(lone)) < 1e-9);
}

TEST_CASE("the cell smoother gives each particle of a linear field the value at its cell's centre") {
  for (const Particle<2>& p : smoothed<smoother::Cell>(lattice_block(linear_field))) {
    const auto centre = Point<2>::from([&](int axis) { return (std::floor(p.position[axis] / cell) + 0.5) * cell; });
    CHECK(p.pressure == near(linear_field(centre), 1e-12));
  }
}

TEST_CASE("FOAL1 moves nothing between the cells of a linear field") {
  auto particles = random_block();
  for (Particle<2>& p : particles) p.pressure = 500 + 300 * p.position[0];
  CHECK(largest_change(smoothed<smoother::Cell>(particles), smoothed<smoother::Foal1>(particles)) <
        3);  // Of 30 Pa a cell.
  const auto lattice = lattice_block(linear_field);
  CHECK(largest_change(smoothed<smoother::Cell>(lattice), smoothed<smoother::Foal1>(lattice)) < 1e-10);
}

TEST_CASE("FOAL1 levels a checkerboard of cells in one pass") {
  // Each of four faces brings a quarter of the value to the mean of its two cells (Yang 2017, Eqs. 5 and 13).
  const auto board = lattice_block([](const Point<2>& x) {
    return (static_cast<int>(x[0] / cell) + static_cast<int>(x[1] / cell)) % 2 == 0 ? 900.0 : 100.0;
  });
  for (const Particle<2>& p : smoothed<smoother::Foal1>(board)) {
    if (Box<2>{{0.2, 0.2}, {1.0, 0.8}}.distance(p.position) < 0) CHECK(p.pressure == near(500, 1e-12));
  }
}
