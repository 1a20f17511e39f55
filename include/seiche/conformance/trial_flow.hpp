// The water that smoothers and quadratures are checked on.
#pragma once

#include <seiche/conformance/result.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/scene/filling.hpp>

#include <cmath>
#include <functional>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Jittered water in the corner of a tank, over several bins, with this pressure.
inline Flow<2, double> trial_flow(const std::function<double(const Point<2>&)>& pressure, int threads = 1,
                                  double jitter = 0.4) {
  Scene<2> scene{{.size = {4, 4}, .cell = 0.05}};
  scene.jitter = jitter;
  scene.fill(Box<2>{{0, 0}, {3.3, 1.7}}, Liquid{},
             {.velocity = [](const Point<2>& x) { return Point<2>{x[1], 1.0}; }, .pressure = pressure});
  Flow<2, double> flow{scene.domain, {Material{Liquid{}}}};
  store_of(flow).grid.team.resize(threads);
  Filling<2>{scene}.into(store_of(flow));
  return flow;
}

inline double rough_pressure(const Point<2>& x) { return 1000 + 500 * std::sin(12345 * x[0] + 6789 * x[1]); }

/// The worst of `deviation(a, b)` over the particles that stand in the same place in two flows' storage.
inline double worst_pair(const Flow<2, double>& a, const Flow<2, double>& b,
                         const std::function<double(const Particle<2>&, const Particle<2>&)>& deviation) {
  double worst = 0;
  store_of(a).for_each_slot([&](const Slot& slot) {
    worst = worse(worst, deviation(store_of(a).particle(slot), store_of(b).particle(slot)));
  });
  return worst;
}

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
