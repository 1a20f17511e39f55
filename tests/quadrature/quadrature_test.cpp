#include "support.hpp"

using namespace support;

namespace {

/// The greatest distance of the reconstruction of `field` from `exact`, over the cells that `counts(centre)` holds for.
template <int Dim, class Exact, class Counts>
double reconstruction_error(std::vector<Particle<Dim>> particles, const Exact& field, const Counts& counts) {
  for (Particle<Dim>& particle : particles) particle.pressure = field(particle.position);
  auto flow = flow_of(Domain<Dim>{.size = Point<Dim>::Constant(1), .cell = 0.1}, particles);
  const detail::Mls<Dim, double, shape::Linear> mls{flow};
  auto values = make_field<1, lattice::Cell>(flow, Parity::none());
  sweep(flow, into(values), [&](const ParticleBatch<Dim, double>& p) { mls.scatter(p, values, join(p.pressure())); });
  return reduce_nodes<reduction::Max>(values, [&](const Node<Dim>& cell) {
    const Point<Dim> centre = cell.position(lattice::Cell{});
    return join(mls.reaches(cell) && counts(centre) ? std::abs(values[cell][0] - field(centre)) : -1.0);
  })[0];
}

/// Jittered particles fill a square that is periodic along x, up to `depth`.
Flow<2, double> jittered_flow(double depth) {
  Scene<2> scene{{.size = {1.3, 1.1}, .cell = 0.1}};
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.jitter = 0.45;
  scene.gravity = {};
  scene.fill(Box<2>{{0, 0}, {1.3, depth}}, {.sound_speed = 1e9},
             {.pressure = [](const Point<2>& x) { return 5 * x[1]; }});
  Flow<2, double> flow{scene.domain, {Material{Liquid{}}}};
  detail::Filling<2>{scene}.into(store_of(flow));
  return flow;
}

/// Over the nodes between two heights, the greatest errors of the mass and of the pressure's force.
template <class Rule, class Shape>
Point<2> nodal_errors(Flow<2, double> flow, double low, double high) {
  auto sums = make_field<3>(flow, Parity::none());
  Rule{}.integrate(
      flow, Shape{}, into(sums),
      [](const ParticleBatch<2, double>& p) { return std::tuple{p.mass(), p.volume() * p.pressure()}; },
      [&](const auto& points, const Batch<double>& mass, const Batch<double>& push) {
        Matrix<Batch<double>, 2> tensor;
        tensor << push, 0, 0, push;
        points.stencil(Shape{}).scatter_gradient(sums, join(Batch<double>(0), Batch<double>(0), mass), tensor);
      });
  return reduce_nodes<reduction::Max>(sums, [&](const Node<2>& node) {
    if (node.position()[1] < low || node.position()[1] > high) return join(0.0, 0.0);
    return join(std::abs(sums[node][2] / 10 - 1), std::hypot(sums[node][0], sums[node][1] + 0.05) / 0.05);
  });
}

}  // namespace

TEST_CASE_TEMPLATE("moving least squares reproduce a linear field on scattered points", Dimension,
                   std::integral_constant<int, 1>, std::integral_constant<int, 2>, std::integral_constant<int, 3>) {
  constexpr int dim = Dimension::value;
  const Box<dim> box{Point<dim>::Constant(0.2), Point<dim>::Constant(0.8)};
  const auto linear = [](const Point<dim>& x) {
    return 3 + x.dot(Point<dim>::from([](int axis) { return 2 - 3 * axis; }));
  };
  const double error = reconstruction_error(random_particles(box, 12 * detail::power(6, dim), 7), linear,
                                            [&](const Point<dim>& centre) { return box.distance(centre) < 0; });
  CHECK(error >= 0);
  CHECK(error < 1e-12);
}

TEST_CASE("they stay bounded on a lone point, a close pair and a line") {
  const auto jumpy = [](const Point<2>& x) { return std::sin(1e9 * x[0]); };
  for (const Point<2>& apart : {Point<2>{0, 0}, Point<2>{1e-9, 0}, Point<2>{1e-4, 1e-4}, Point<2>{0.01, 0.02}}) {
    for (const int count : {1, 2, 9}) {
      std::vector<Particle<2>> particles = random_particles<2>({{0, 0}, {1, 1}}, count, 1);
      for (int k = 0; k < count; ++k) particles[k].position = Point<2>{0.412, 0.437} + apart * k;
      const double error = reconstruction_error(particles, jumpy, [](const Point<2>&) { return true; });
      CHECK(error >= 0);
      CHECK(error < 12);  // No slope exceeds the values' spread over a tenth of a cell.
    }
  }
}

TEST_CASE("Gauss points give the nodes their exact mass and force wherever the particles lie, with each shape") {
  const Flow<2, double> full = jittered_flow(1.1);
  CHECK(nodal_errors<quadrature::Gauss, shape::Linear>(full, 0.05, 1.05).norm() < 1e-9);
  CHECK(nodal_errors<quadrature::Gauss, shape::BSpline<2>>(full, 0.25, 0.85).norm() < 1e-9);
  CHECK(nodal_errors<quadrature::Gauss, shape::BSpline<3>>(full, 0.25, 0.85).norm() < 1e-9);
  CHECK(nodal_errors<quadrature::Particle, shape::Linear>(full, 0.05, 1.05).minCoeff() > 0.1);
}

TEST_CASE("mixed quadrature is Gauss's under the surface, and the particles' at it") {
  const Flow<2, double> half = jittered_flow(0.55);
  CHECK(nodal_errors<quadrature::Mixed, shape::Linear>(half, 0.05, 0.45).norm() < 1e-9);
  const Point<2> at_surface = nodal_errors<quadrature::Particle, shape::Linear>(half, 0.55, 0.65);
  CHECK((nodal_errors<quadrature::Mixed, shape::Linear>(half, 0.55, 0.65) - at_surface).norm() < 1e-12);
  CHECK(nodal_errors<quadrature::Gauss, shape::Linear>(half, 0.55, 0.65)[0] == near(0.5, 1e-9));  // It counts as full.
}
