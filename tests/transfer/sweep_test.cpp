// The primitives against naive loops over a dense grid, which know nothing of bins, batches or ghosts.
#include <seiche/shape/nearest.hpp>

#include <array>
#include <cmath>
#include <limits>

#include "support.hpp"

using namespace support;

namespace {

/// The B-spline of `width` nodes and its derivative, by the recursion of Cox and de Boor.
double spline(int width, double x) {
  if (width == 1) return x >= -0.5 && x < 0.5 ? 1 : 0;
  return ((width / 2.0 + x) * spline(width - 1, x + 0.5) + (width / 2.0 - x) * spline(width - 1, x - 0.5)) /
         (width - 1);
}
double spline_slope(int width, double x) { return spline(width - 1, x + 0.5) - spline(width - 1, x - 0.5); }

template <int Dim>
struct NaivePair {
  std::array<int, Dim> node;
  double weight = 1;
  Point<Dim> gradient = Point<Dim>::Constant(1);
  Point<Dim> offset{};  ///< x_I - x_p.
};

/// The nodes that a particle reaches; periodic axes wrap.
template <int Dim>
std::vector<NaivePair<Dim>> naive_pairs(const Domain<Dim>& domain, const Point<Dim>& position, int width,
                                        double stagger) {
  const Point<Dim> h = domain.spacing();
  const Point<Dim> x = (position - domain.origin).cwiseQuotient(h) - Point<Dim>::Constant(stagger);
  const auto near_node = Index<Dim>::from([&](int axis) { return std::floor(x[axis]); });
  std::vector<NaivePair<Dim>> pairs;
  detail::for_each_index<Dim>(near_node - 2, near_node + 2, [&](const Index<Dim>& node) {
    NaivePair<Dim> pair{};
    for (int axis = 0; axis < Dim; ++axis) {
      const int cells = domain.cells()[axis];
      const double distance = x[axis] - node[axis];
      pair.node[axis] = domain.is_periodic(axis) ? (node[axis] % cells + cells) % cells : node[axis];
      pair.weight *= spline(width, distance);
      pair.offset[axis] = -distance * h[axis];
      for (int other = 0; other < Dim; ++other) {
        pair.gradient[other] *= other == axis ? spline_slope(width, distance) / h[axis] : spline(width, distance);
      }
    }
    if (pair.weight > 0) pairs.push_back(pair);
  });
  return pairs;
}

/// Spans several bins, has another spacing on each axis, and is periodic along the first.
template <int Dim>
Domain<Dim> odd_domain() {
  Domain<Dim> domain{.size = Point<Dim>::from([](int axis) { return 2.03 - 0.41 * axis; }),
                     .cell = 0.1,
                     .origin = Point<Dim>::Constant(-0.7)};
  domain.low[0] = domain.high[0] = {Boundary::periodic};
  return domain;
}

/// Scatters in each way, gathers in each way, and compares what the particles get back.
template <int Dim, class Real, class Shape, class On>
void check_against_naive_loops() {
  using T = Batch<Real>;
  const double tolerance = std::same_as<Real, float> ? 3e-4 : 1e-11;
  const double stagger = On::staggered(0) ? 0.5 : 0;
  const Domain<Dim> domain = odd_domain<Dim>();
  auto flow = flow_of<Real>(domain, random_particles(domain.box(), 40 * Dim * Dim * Dim + 3, 7));
  const auto before = particles_of(flow);
  const auto results = flow.template add_column<Vector<double, 5>>(
      "results", [](const Particle<Dim>&) { return Vector<double, 5>::Zero().eval(); });

  auto affine = make_field<2, On>(flow, Parity::none());
  auto pushed = make_field<1, On>(flow, Parity::none());
  auto highest = make_field<1, On, reduction::Max>(flow, Parity::none());
  sweep(flow, into(affine, pushed, highest), [&](const ParticleBatch<Dim, Real>& p) {
    const auto at = p.stencil(Shape{}, On{});
    Matrix<T, 1, Dim> slope;
    for (int axis = 0; axis < Dim; ++axis) slope[axis] = p.velocity()[axis];
    at.scatter_affine(affine, join(p.mass(), p.pressure()), slope);
    at.scatter_gradient(pushed, join(p.mass()), slope);
    at.scatter(highest, join(p.mass()));
  });
  sweep(flow, [&](const ParticleBatch<Dim, Real>& p) {
    const auto at = p.stencil(Shape{}, On{});
    T paired = 0;
    at.for_each_pair([&](const auto& pair) {
      paired += select(pair.weight > 0, pair.weight * pair.read(highest)[0] * pair.offset[0], 0);
    });
    p[results] = join(at.gather(affine), at.gather_moment(pushed).slope(0, Dim - 1),
                      at.gather_gradient(pushed).slope(0, 0), paired);
  });

  std::map<std::array<int, Dim>, std::array<double, 4>> nodes;
  for (const Particle<Dim>& p : before) {
    for (const auto& pair : naive_pairs(domain, p.position, Shape::width, stagger)) {
      auto& node = nodes[pair.node];
      node[0] += pair.weight * (p.mass + p.velocity.dot(pair.offset));
      node[1] += pair.weight * p.pressure;
      node[2] += pair.weight * p.mass + p.velocity.dot(pair.gradient);
      node[3] = std::max(node[3], p.mass);
    }
  }
  const auto& store = store_of(flow);
  const std::array<double, 5> scales{1, 1000, 1, 100, 1};
  double worst = 0;
  store.for_each_slot([&](const detail::Slot& slot) {
    std::array<double, 5> expected{};
    for (const auto& pair : naive_pairs(domain, store.position(slot), Shape::width, stagger)) {
      const auto& node = nodes.at(pair.node);
      expected[0] += pair.weight * node[0];
      expected[1] += pair.weight * node[1];
      expected[2] += pair.weight * node[2] * pair.offset[Dim - 1];
      expected[3] += pair.gradient[0] * node[2];
      expected[4] -= pair.weight * node[3] * pair.offset[0] / domain.spacing()[0];
    }
    for (int i = 0; i < 5; ++i) {
      const double error = std::abs(store.get(slot, results)[i] - expected[i]) / scales[i];
      worst = error <= worst ? worst : error;
    }
  });
  CHECK(worst < tolerance);
}

/// The scatters of moments and of shares, against the same sums taken pair by pair.
template <int Dim, class Real, class Shape, class On>
void check_against_pairs() {
  using T = Batch<Real>;
  constexpr int channels = detail::plane_moments<Dim>;
  using Values = Vector<T, channels>;
  const Domain<Dim> domain = odd_domain<Dim>();
  auto flow = flow_of<Real>(domain, random_particles(domain.box(), 40 * Dim * Dim * Dim + 3, 5));
  auto fast = make_field<channels, On>(flow, Parity::none());
  auto plain = make_field<channels, On>(flow, Parity::none());
  sweep(flow, into(fast, plain), [&](const ParticleBatch<Dim, Real>& p) {
    const auto at = p.stencil(Shape{}, On{});
    const auto share = [](const auto& pair) { return pair.weight * (2 + pair.offset[Dim - 1]); };
    Values values;
    for (int k = 0; k < channels; ++k)
      values[k] = k < detail::spread_moments<Dim> ? p.mass() : p.mass() * p.velocity()[0];
    at.template scatter_offset_powers<detail::plane_powers<Dim>>(fast, values);
    at.scatter_shares(fast, values, share);
    at.for_each_pair([&](const auto& pair) {
      Values sum = detail::moments_of(pair.weight * p.mass(), pair.offset, p.velocity()[0]);
      for (int k = 0; k < channels; ++k) sum[k] += share(pair) * values[k];
      pair.scatter(plain, sum);
    });
  });
  const auto most = reduce_nodes<reduction::Max>(fast, [&](const Node<Dim>& node) {
    double difference = 0;
    for (int k = 0; k < channels; ++k) difference += std::abs(fast[node][k] - plain[node][k]);
    return join(std::isnan(difference) ? 1 : difference, double{plain[node][0]});
  });
  CHECK(most[1] > 1);
  CHECK(most[0] < 100 * std::numeric_limits<Real>::epsilon() * most[1]);
}

/// The ranges, and a single channel through stencils of growing width, against the same taken pair by pair.
template <int Dim, class Real, class Shape>
void check_ranges_and_rows() {
  using T = Batch<Real>;
  const Domain<Dim> domain = odd_domain<Dim>();
  auto particles = random_particles(domain.box(), 40 * Dim * Dim * Dim + 3, 9);
  particles[0].position = domain.origin;  // It gives some of its nodes no weight.
  auto flow = flow_of<Real>(domain, particles);
  auto planes = make_field<Dim + 1>(flow, Parity::none());
  for_each_node(into(planes), [&](const Node<Dim>& node) {
    for (int k = 0; k <= Dim; ++k) planes[node][k] = static_cast<Real>(std::sin(node.position().sum() * 7 + k));
  });
  auto ranges = make_field<4, lattice::Node, reduction::Max>(flow, Parity::none());
  auto paired = make_field<4, lattice::Node, reduction::Max>(flow, Parity::none());
  auto single = make_field<1>(flow, Parity::none());
  auto twice = make_field<2>(flow, Parity::none());
  sweep(flow, into(ranges, paired, single, twice), [&](const ParticleBatch<Dim, Real>& p) {
    const auto at = p.stencil(Shape{});
    const Matrix<T, 1, Dim> slope = p.velocity().transpose();
    p.stencil(shape::Nearest{}).scatter(single, join(p.mass()));
    at.scatter_affine(single, join(p.mass()), slope);
    at.scatter_affine(twice, join(p.mass(), T(0)), slope);
    p.stencil(shape::Nearest{}).scatter(twice, join(T(0), p.mass()));
    at.scatter_plane_extremes(ranges, p.mass(), planes);
    at.for_each_pair([&](const auto& pair) {
      const T rise = pair.read(planes).template head<Dim>().cwiseProduct(pair.offset).sum();
      const T absent = select(pair.weight > 0, 0, reduction::Max::identity);
      pair.scatter(paired, join(absent + p.mass(), absent - p.mass(), absent + rise, absent - rise));
    });
  });
  const auto most = reduce_nodes<reduction::Max>(ranges, [&](const Node<Dim>& node) {
    double difference = std::abs(single[node][0] - twice[node][0] - twice[node][1]);
    for (int k = 0; k < 4; ++k)
      difference += ranges[node][k] == paired[node][k] ? 0 : std::abs(ranges[node][k] - paired[node][k]);
    return join(std::isnan(difference) ? 1 : difference, double{ranges[node][2]}, double{single[node][0]});
  });
  CHECK(most[0] < 100 * std::numeric_limits<Real>::epsilon());
  CHECK(most[1] > 0.5);
  CHECK(most[2] > 1);
}

}  // namespace

TEST_CASE("ranges are the extremes over the pairs, and a patch of rows grows with the stencils that use it") {
  check_ranges_and_rows<2, double, shape::Linear>();
  check_ranges_and_rows<2, float, shape::BSpline<3>>();
  check_ranges_and_rows<3, double, shape::BSpline<2>>();
}

TEST_CASE("moments and shares are the sums over the pairs") {
  check_against_pairs<1, double, shape::BSpline<3>, lattice::Cell>();
  check_against_pairs<2, float, shape::Linear, lattice::Node>();
  check_against_pairs<3, double, shape::BSpline<2>, lattice::Node>();
}

TEST_CASE("the sweep agrees with naive loops on seeded random particles") {
  check_against_naive_loops<1, double, shape::BSpline<3>, lattice::Cell>();
  check_against_naive_loops<2, double, shape::Linear, lattice::Node>();
  check_against_naive_loops<2, float, shape::BSpline<3>, lattice::Node>();
  check_against_naive_loops<3, double, shape::BSpline<2>, lattice::Node>();
}

TEST_CASE("a mirror folds all that is scattered into the domain, and cancels the normal part of a vector on a wall") {
  for (const double width : {0.1, 0.2, 1.3}) {  // One cell is narrower than the ghost layers.
    const Domain<2> domain{.size = {width, 0.9}, .cell = 0.1};
    const auto particles = random_particles(domain.box(), 300, 3);
    auto flow = flow_of(domain, particles);
    auto field = make_field<3>(flow, Parity::vector(1));
    sweep(flow, into(field), [&](const ParticleBatch<2, double>& p) {
      p.stencil(shape::BSpline<3>{}).scatter(field, join(p.mass(), p.velocity()));
    });
    double mass = 0;
    for (const Particle<2>& p : particles) mass += p.mass;
    const auto inside = reduce_nodes(field, [&](const Node<2>& node) {
      double share = 1;
      double through_walls = 0;
      for (int axis = 0; axis < 2; ++axis) {
        if (node.index()[axis] % domain.cells()[axis] != 0) continue;
        share /= 2;
        through_walls += std::abs(field[node][1 + axis]);
      }
      return join(share * field[node][0], through_walls);
    });
    CHECK(inside[1] == 0);
    CHECK(inside[0] == near(mass, 1e-13));
  }
}

TEST_CASE("a face lattice lies half a cell off the nodes along all axes but its own") {
  const Domain<2> domain{.size = {2, 2}, .cell = 0.1};
  auto flow = flow_of(domain, random_particles<2>({{0.3, 0.3}, {1.7, 1.7}}, 100, 5));
  auto places = make_field<2, lattice::Face<0>>(flow, Parity::none());
  for_each_node(into(places), [&](const Node<2>& node) { places[node] = node.position(lattice::Face<0>{}); });
  sweep(flow, [&](const ParticleBatch<2, double>& p) {
    p.velocity() = p.stencil(shape::Linear{}, lattice::Face<0>{}).gather(places);
  });
  for_each_node(into(places), [&](const Node<2>& node) { places[node] -= node.position(); });
  CHECK(reduce_nodes<reduction::Max>(places, [&](const Node<2>& node) { return places[node]; })[1] ==
        near(0.05, 1e-12));
  for (const Particle<2>& p : particles_of(flow)) CHECK((p.velocity - p.position).norm() < 1e-13);
}

TEST_CASE("the ordered reduction sums and bounds the particles, and not the lanes that pad them") {
  const Domain<2> domain = odd_domain<2>();
  const auto particles = random_particles(domain.box(), 1001, 11);
  const auto flow = flow_of(domain, particles);
  double mass = 0;
  double least = 2;
  for (const Particle<2>& p : particles) {
    mass += p.mass;
    least = std::min(least, p.mass);
  }
  const auto masses = [](const ParticleBatch<2, double, false>& p) { return join(p.mass(), Batch<double>(1)); };
  CHECK(reduce(flow, masses)[0] == near(mass, 1e-13));
  CHECK(reduce(flow, masses)[1] == 1001);
  CHECK(reduce<reduction::Min>(flow, masses)[0] == least);
}

TEST_CASE("particles keep their columns through moves of any length, and wrap at periodic sides") {
  const Domain<2> domain = odd_domain<2>();
  const auto particles = random_particles(domain.box(), 500, 13);
  auto flow = flow_of(domain, particles);
  sweep(flow, [](const ParticleBatch<2, double>& p) { p.move(join(p.velocity()[0] * 7, Batch<double>(0))); });
  flow.arrange();
  const auto moved = particles_of(flow);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const double shift = moved[i].position[0] - particles[i].position[0] - 7 * particles[i].velocity[0];
    CHECK(std::abs(std::remainder(shift, domain.size[0])) < 1e-13);
    CHECK(domain.box().distance(moved[i].position) <= 0);
    CHECK(moved[i].pressure == particles[i].pressure);
  }
}

TEST_CASE("the particles of a bin may go to as many bins as its bounds meet, and a short one at a seam among them") {
  Domain<2> domain{.size = {33, 33}, .cell = 1};
  domain.low[0] = domain.high[0] = domain.low[1] = domain.high[1] = {Boundary::periodic};
  auto flow = flow_of(domain, random_particles(Box<2>{{0.1, 0.1}, {7.9, 7.9}}, 2000, 3));
  sweep(flow, [](const ParticleBatch<2, double>& p) { p.move(join(Batch<double>(-4), Batch<double>(-4))); });
  const auto before = particles_of(flow);
  flow.arrange();
  CHECK(store_of(flow).sets[0].bins.size() == 9);
  CHECK(std::ranges::equal(before, particles_of(flow), [](const auto& a, const auto& b) {
    return (a.position - b.position).norm() < 1e-13 && a.pressure == b.pressure;
  }));
}

TEST_CASE("a policy that misuses the primitives gets an error, not a wrong result") {
  const Domain<2> domain = odd_domain<2>();
  auto flow = flow_of(domain, random_particles(domain.box(), 50, 1));
  auto field = make_field<1>(flow);
  const auto scatter = [&](const ParticleBatch<2, double>& p) {
    p.stencil(shape::Linear{}).scatter(field, join(p.mass()));
  };
  check_refused([&] { sweep(flow, scatter); }, {"into("});
  check_refused([&] { sweep(flow, [](const ParticleBatch<2, double>& p) { p[Column<double>{}] = 0; }); }, {"column"});
  check_refused(
      [&] { for_each_node<1>(into(field), [](const Node<2, 1>& node) { static_cast<void>(node.neighbour(0, 2)); }); },
      {"reach 1"});
  sweep(flow, [](const ParticleBatch<2, double>& p) { p.move(p.velocity()); });
  check_refused([&] { flow.arrange(); }, {"while a field exists"});
}

TEST_CASE("particles that a sweep moved before it threw are still sorted into their bins") {
  const Domain<2> domain{.size = {9, 9}, .cell = 0.1};
  auto flow = flow_of(domain, random_particles<2>({{0.1, 0.1}, {0.7, 0.7}}, 3, 1));  // In one batch of any width.
  const auto move_and_throw = [](const ParticleBatch<2, double>& p) {
    p.move(join(Batch<double>(5), Batch<double>(3)));
    throw Error{"thrown"};
  };
  check_refused([&] { sweep(flow, move_and_throw); }, {"thrown"});
  flow.arrange();
  for (const auto& bin : store_of(flow).sets[0].bins) CHECK(bin.coordinates[0] >= 6);
}

TEST_CASE("a second sweep into a field adds to it, at mirrors and periodic sides too") {
  Domain<2> domain{.size = {1, 1}, .cell = 0.1};
  domain.low[0] = domain.high[0] = {Boundary::periodic};
  auto flow = flow_of(domain, random_particles<2>(domain.box(), 300, 5));
  auto once = make_field<2>(flow, Parity::vector());
  auto twice = make_field<2>(flow, Parity::vector());
  for (auto* const field : {&once, &twice, &twice}) {
    sweep(flow, into(*field), [&](const ParticleBatch<2, double>& p) {
      p.stencil(shape::BSpline<3>{}).scatter(*field, join(p.mass(), p.mass()));
    });
  }
  const auto most = reduce_nodes<reduction::Max>(
      once, [&](const Node<2>& node) { return join((twice[node] - 2 * once[node]).norm(), once[node][0]); });
  CHECK(most[0] < 1e-13 * most[1]);
}
