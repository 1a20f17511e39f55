// What a fluid solver must offer.
#pragma once

#include <seiche/boundary/participants.hpp>
#include <seiche/core/settings.hpp>
#include <seiche/quadrature/concept.hpp>
#include <seiche/quadrature/particle.hpp>
#include <seiche/scene/scene.hpp>
#include <seiche/shape/concept.hpp>
#include <seiche/smoother/concept.hpp>
#include <seiche/smoother/none.hpp>

#include <concepts>

namespace seiche::inline SEICHE_ABI {

/// The policies of the other axes, which a solver builds its step from.
template <ShapeFunction Shape, Quadrature Rule, Smoother Filter>
struct Discretisation {
  Shape shape;
  Rule quadrature;
  Filter smoother;
};

/// What the state of a flow allows.
struct StepLimits {
  double stable = 0;   ///< The step to take, in s.
  double longest = 0;  ///< Any longer step is refused.
  double mach = 0;     ///< The greatest speed over the sound speed; zero if the solver has none.
};

/// `T::Solver<Dim, Real>` adds its columns to the flow when it is made, and holds what else must last from step
/// to step. `limits` throws `Breakdown` if the flow is no longer valid. `step` calls the participants' `constrain`
/// and `correct`; the stepper calls the rest. If it has a `start(flow, scene)`, that comes once the scene is filled.
template <class T>
concept FluidSolver =
    Policy<T> && requires { typename T::template Solver<2, double>; } &&
    std::copyable<typename T::template Solver<2, double>> &&
    std::constructible_from<typename T::template Solver<2, double>, const typename T::Params&, Flow<2, double>&> &&
    requires(typename T::template Solver<2, double>& solver, Flow<2, double>& flow, const Scene<2>& scene,
             const Discretisation<shape::Linear, quadrature::Particle, smoother::None>& method,
             Participants<2, double>& participants, const Step& step) {
      { solver.limits(flow, scene) } -> std::same_as<StepLimits>;
      solver.step(flow, scene, method, participants, step);
    };

/// Whether pressure changes a particle's volume. It does unless the solver's member `compressible` is false.
template <FluidSolver Fluid>
inline constexpr bool is_compressible = !requires { requires !Fluid::compressible; };

}  // namespace seiche::inline SEICHE_ABI
