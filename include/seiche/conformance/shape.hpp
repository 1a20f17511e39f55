// Checks a shape function.
#pragma once

#include <seiche/conformance/result.hpp>
#include <seiche/stepper/stepper.hpp>

#include <algorithm>
#include <cmath>

namespace seiche::inline SEICHE_ABI {

template <ShapeFunction Shape>
Conformance check_shape(const typename Shape::Params& params = {}) {
  using T = Batch<double>;
  const auto shape = make_policy<Shape>(params, 2);
  constexpr double first = Shape::width / 2.0 - 1;
  // The worst, over the range of x, of the sum over the nodes of `term(x, i)`.
  const auto worst_sum = [](const auto& term) {
    return [=] {
      double worst = 0;
      for (int step = 0; step < 199; ++step) {
        double sum = 0;
        for (int i = 0; i < Shape::width; ++i) sum += term(first + (step + 0.37) / 199, i);
        worst = detail::worse(worst, sum);
      }
      return worst;
    };
  };
  const auto weight = [&](double x, int i) { return i < 0 || i >= Shape::width ? 0 : shape.weights(T(x))[i][0]; };
  const auto slope = [&](double x, int i) { return shape.slopes(T(x))[i][0]; };

  Conformance found;
  found.check("no weight is negative", 1e-14, worst_sum([&](double x, int i) { return std::min(weight(x, i), 0.0); }));
  found.check("the weights sum to one", 1e-12,
              worst_sum([&](double x, int i) { return weight(x, i) - 1.0 / Shape::width; }));
  found.check("the weights reproduce a linear field", 1e-12,
              worst_sum([&](double x, int i) { return weight(x, i) * (i - x); }));
  found.check("the slopes are the derivatives of the weights", 1e-5, worst_sum([&](double x, int i) {
                return std::abs(slope(x, i) - (weight(x + 1e-7, i) - weight(x - 1e-7, i)) / 2e-7);
              }));
  found.check("the weights are the same in a mirror", 1e-12, worst_sum([&](double x, int i) {
                return std::abs(weight(x, i) - weight(Shape::width - 1 - x, Shape::width - 1 - i));
              }));
  found.check("the weights do not jump where the stencil moves on by a node", 1e-12,
              worst_sum([&](double, int i) { return std::abs(weight(first + 1, i) - weight(first, i - 1)); }));
  if constexpr (requires { Shape::inertia; }) {
    found.check("inertia is the second moment of the weights", 1e-12,
                worst_sum([&](double x, int i) { return weight(x, i) * ((i - x) * (i - x) - Shape::inertia); }));
  }
  return found;
}

}  // namespace seiche::inline SEICHE_ABI
