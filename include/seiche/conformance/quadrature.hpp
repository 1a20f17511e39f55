// Checks a quadrature, in 2D.
#pragma once

#include <seiche/conformance/trial_flow.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/stepper/stepper.hpp>

#include <cmath>
#include <tuple>

namespace seiche::inline SEICHE_ABI {

template <Quadrature Rule>
Conformance check_quadrature(const typename Rule::Params& params = {}) {
  // The mass and its moment, which the nodes' masses have as the points have them.
  const auto integrals = [&](int threads) {
    Flow<2, double> flow = detail::trial_flow([](const Point<2>&) { return 0.0; }, threads, 0);
    auto mass = make_field<1>(flow, Parity::none());
    make_policy<Rule>(params, 2).integrate(
        flow, shape::BSpline<2>{}, into(mass), [](const ParticleBatch<2, double>& p) { return std::tuple{p.mass()}; },
        [&](const auto& point, const Batch<double>& amount) {
          point.stencil(shape::BSpline<2>{}).scatter(mass, join(amount));
        });
    return Point<3>{
        reduce_nodes(mass, [&](const Node<2>& node) { return join(node.position() * mass[node][0], mass[node][0]); })};
  };
  Conformance found;
  found.check("it integrates a uniform density exactly", 1e-10,
              [&] { return std::abs(integrals(1)[2] / (1000 * 3.3 * 1.7) - 1); });
  found.check("it puts the centre of mass where it is", 1e-10, [&] {
    const Point<3> sums = integrals(1);
    return (sums / sums[2] - Point<3>{1.65, 0.85, 1}).norm();
  });
  found.check("1 and 4 threads give the same bits", 0, [&] { return (integrals(1) - integrals(4)).norm(); });
  return found;
}

}  // namespace seiche::inline SEICHE_ABI
