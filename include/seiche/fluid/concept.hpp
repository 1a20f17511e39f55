// What a fluid solver must offer.
#pragma once

#include <seiche/quadrature/concept.hpp>
#include <seiche/quadrature/particle.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/shape/concept.hpp>
#include <seiche/smoother/concept.hpp>
#include <seiche/smoother/none.hpp>
#include <seiche/step/stages.hpp>

#include <concepts>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

/// The policies of the other axes, which a solver builds its step from.
template <ShapeFunction Shape, Quadrature Rule, Smoother Filter>
struct Discretisation {
  Shape shape;
  Rule quadrature;
  Filter smoother;
};

namespace detail {

using AnyMethod = Discretisation<shape::BSpline<2>, quadrature::Particle, smoother::None>;

template <class T>
concept ListsStages = requires(Stages<2, double>& stages, const AnyMethod& method, const typename T::Params& params) {
  T::compose(stages, method, params);
};

template <class T, class Solver = typename T::template Solver<2, double>>
concept StepsAtOnce =
    std::copyable<Solver> && std::constructible_from<Solver, const typename T::Params&, Flow<2, double>&> &&
    LimitsStep<Solver, 2, double> &&
    requires(Solver& solver, Flow<2, double>& flow, const Scene<2>& scene, const AnyMethod& method,
             Participants<2, double>& participants,
             const Step& step) { solver.step(flow, scene, method, participants, step); };

template <class T>
concept HasSolver = requires { typename T::template Solver<2, double>; } && StepsAtOnce<T>;

/// Stands for such a solver in `FluidSolver`, since GCC would not say what is missing from a disjunction.
struct OneStage {
  struct Params {};
  static void compose(Stages<2, double>& stages, const AnyMethod& method, const Params& params);
};

template <class T>
concept CarriesSolids = T::carries_solids;

template <class T>
concept SharesCells = T::shares_cells;

template <class T>
concept HasAir = T::has_air;

template <class T>
concept IsSynchronous = T::synchronous;

/// The one stage of a solver that takes its step in one function.
template <class Solver, class Method>
struct WholeStep {
  static constexpr const char* archive_name = "";
  Solver solver;
  Method method;

  void start(auto& flow, const auto& scene) {
    if constexpr (requires { solver.start(flow, scene); }) solver.start(flow, scene);
  }
  [[nodiscard]] StepLimits limits(const auto& flow, const auto& scene) const { return solver.limits(flow, scene); }
  void operator()(auto& state) { solver.step(state.flow, state.scene, method, state.participants, state.step); }
  void archive(Archive& archive) {
    archive_if_able(archive, "shape", method.shape);
    archive_if_able(archive, "quadrature", method.quadrature);
    archive_if_able(archive, "smoother", method.smoother);
    archive_if_able(archive, "fluid", solver);
  }
};

}  // namespace detail

/// `T::compose(stages, method, params)` adds its stages to an empty list. A solver that needs nothing from the state of
/// a step may have a `Solver<Dim, Real>` with `limits` and `step` instead.
template <class T>
concept FluidSolver = Policy<T> && detail::ListsStages<std::conditional_t<detail::HasSolver<T>, detail::OneStage, T>>;

/// Whether pressure changes a particle's volume. It does unless the solver's member `compressible` is false.
template <FluidSolver Fluid>
inline constexpr bool is_compressible = !requires { requires !Fluid::compressible; };

}  // namespace seiche::inline SEICHE_ABI
