// Checks a fluid solver, in 2D.
#pragma once

#include <seiche/conformance/result.hpp>
#include <seiche/measure/norms.hpp>
#include <seiche/measure/surface_gauges.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/stepper/stepper.hpp>

#include <algorithm>
#include <cmath>

namespace seiche::inline SEICHE_ABI {

template <FluidSolver Fluid, ShapeFunction Shape = shape::BSpline<2>, Smoother Filter = smoother::None>
Conformance check_fluid([[maybe_unused]] const typename Fluid::Params& params = {}) {
  using Method = Stepper<2, Shape, quadrature::Particle, Filter, Fluid>;
  const auto start = [&](const Box<2>& water, const Start<2>& state = {}) {
    Scene<2> scene{{.size = {3.2, 1.6}, .cell = 0.05}};
    scene.fill(water, Liquid{}, state);
    return Method{scene, {.fluid = params}};
  };
  const auto after = [](Method stepper, double time, int threads = 1) {
    stepper.set_threads(threads);
    stepper.advance_to(time);
    return stepper;
  };
  const auto gap = [](const Method& a, const Method& b) {
    return std::abs(a.totals().kinetic_energy - b.totals().kinetic_energy);
  };
  const Box<2> column{{0, 0}, {2.4, 0.6}};

  Conformance found;
  found.check("a drop falls freely", 0.01, [&] {
    const Method drop = after(start({{1, 1}, {1.2, 1.2}}, {.pressure = [](const Point<2>&) { return 0.0; }}), 0.2);
    return std::abs((1.1 - drop.totals().centre_of_mass[1]) / (4.9 * 0.2 * 0.2) - 1);
  });
  found.check("still water stays still, to 1 % of sqrt(g H)", 0.01, [&] {
    return error_norms(after(start({{0, 0}, {3.2, 0.4}}), 0.1), [](ParticleView<2> p) { return p.velocity().norm(); })
               .rms /
           std::sqrt(9.8 * 0.4);
  });
  found.check("a dam break keeps its mass and gains no energy", 0.005, [&] {
    const Totals<2> first = start(column).totals();
    const Totals<2> last = after(start(column), 0.1).totals();
    return std::max(std::abs(last.mass / first.mass - 1),
                    (last.kinetic_energy + last.potential_energy) / first.potential_energy - 1);
  });
  if constexpr (detail::ListsStages<Fluid>) {
    found.check("a wall off the grid bears the weight of the water on it, and lets none in", 0.1, [&] {
      Scene<2> scene{{.size = {0.8, 0.8}, .cell = 0.05}};
      scene.add_wall({"floor", Box<2>{{-1, -1}, {2, 0.213}}});
      scene.fill(Box<2>{{0, 0}, {0.8, 0.6}});
      Method stepper{scene, {.fluid = params}};
      double impulse = 0;
      while (stepper.time() < 0.3) {
        stepper.step();
        impulse -= force_on(stepper, "floor")[1] * stepper.last_step();
      }
      const bool leaks =
          std::ranges::any_of(stepper.particles(), [](ParticleView<2> p) { return p.position()[1] < 0.213; });
      return leaks ? 1 : std::abs(impulse / (9.8 * stepper.totals().mass * stepper.time()) - 1);
    });
  }
  found.check("a copy goes on as its original does", 0, [&] {
    Method original = after(start(column), 0.02);
    const Method copy = original;
    original.advance_to(0.04);
    return gap(original, after(copy, 0.04));
  });
  found.check("1 and 4 threads give the same bits", 0,
              [&] { return gap(after(start(column), 0.02), after(start(column), 0.02, 4)); });
  return found;
}

}  // namespace seiche::inline SEICHE_ABI
