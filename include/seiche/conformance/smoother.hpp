// Checks a smoother, in 2D.
#pragma once

#include <seiche/conformance/trial_flow.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/stepper/stepper.hpp>

#include <algorithm>
#include <cmath>

namespace seiche::inline SEICHE_ABI {

template <Smoother Filter, ShapeFunction Shape = shape::BSpline<2>>
Conformance check_smoother(const typename Filter::Params& params = {}) {
  using detail::rough_pressure, detail::trial_flow, detail::worst_pair;
  using P = const Particle<2>&;
  const auto smoothed = [&](Flow<2, double> flow) {
    make_policy<Filter>(params, 2).smooth(flow, make_policy<Shape>({}, 2), flow.pressure);
    return flow;
  };
  const auto squares = [](const Flow<2, double>& flow) {
    return reduce(flow, [](const ParticleBatch<2, double, false>& p) {
      return join(p.volume() * (p.pressure() - 1000) * (p.pressure() - 1000));
    })[0];
  };
  const Flow<2, double> rough = trial_flow(rough_pressure);

  Conformance found;
  found.check("a uniform field stays as it is, at walls and at the surface too", 1e-9, [&] {
    const Flow<2, double> uniform = trial_flow([](const Point<2>&) { return 700.0; });
    return worst_pair(uniform, smoothed(uniform), [](P a, P b) { return b.pressure / a.pressure - 1; });
  });
  found.check("noise does not grow", 1e-12,
              [&] { return std::max(squares(smoothed(rough)) / squares(rough) - 1, 0.0); });
  found.check("no other column changes", 0, [&] {
    return worst_pair(rough, smoothed(rough), [](P a, P b) {
      return (a.position - b.position).norm() + (a.velocity - b.velocity).norm() + std::abs(a.mass - b.mass) +
             std::abs(a.volume - b.volume);
    });
  });
  found.check("it filters the column that it is given, and no other", 1e-9, [&] {
    Flow<2, double> flow = rough;
    const Column<double> copy = flow.add_column<double>("copy", &Particle<2>::pressure);
    make_policy<Filter>(params, 2).smooth(flow, make_policy<Shape>({}, 2), copy);
    const double touched = worst_pair(rough, flow, [](P a, P b) { return a.pressure - b.pressure; });
    sweep(flow, [&](const ParticleBatch<2, double>& p) { p.pressure() = p[copy]; });
    return touched + worst_pair(smoothed(rough), flow, [](P a, P b) { return a.pressure - b.pressure; });
  });
  found.check("1 and 4 threads give the same bits", 0, [&] {
    return worst_pair(smoothed(rough), smoothed(trial_flow(rough_pressure, 4)),
                      [](P a, P b) { return a.pressure - b.pressure; });
  });
  return found;
}

}  // namespace seiche::inline SEICHE_ABI
