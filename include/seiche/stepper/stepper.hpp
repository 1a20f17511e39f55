// Composes one policy from each axis into a method.
#pragma once

#include <seiche/coupling/air/air.hpp>
#include <seiche/coupling/air/enclosed_water.hpp>
#include <seiche/coupling/synchroniser.hpp>
#include <seiche/fluid/concept.hpp>
#include <seiche/stepper/staged.hpp>

#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>

namespace seiche::inline SEICHE_ABI {

/// A value: a copy is an independent simulation in the same state.
template <int Dim, ShapeFunction Shape, Quadrature Rule, Smoother Filter, FluidSolver Fluid, Precision Real = double>
class Stepper final : public StagedSimulation<Dim, Real> {
  using Base = StagedSimulation<Dim, Real>;
  using Method = Discretisation<Shape, Rule, Filter>;

 public:
  static constexpr bool compressible = is_compressible<Fluid>;

  struct Params {
    typename Shape::Params shape{};
    typename Rule::Params quadrature{};
    typename Filter::Params smoother{};
    typename Fluid::Params fluid{};

    void describe(Settings& settings) {
      settings.include(shape);
      settings.include(quadrature);
      settings.include(smoother);
      settings.include(fluid);
    }
  };

  explicit Stepper(const Scene<Dim>& scene, const Params& params = {});

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] std::unique_ptr<Simulation<Dim>> clone() const override { return std::make_unique<Stepper>(*this); }

 private:
  static Base::Description description_of(Params params) {
    Settings settings;
    settings.include(params);
    return {detail::text(Shape::name, ", ", Rule::name, ", ", Filter::name, ", ", Fluid::name), settings.values(),
            compressible, detail::CarriesSolids<Fluid>, detail::SharesCells<Fluid>};
  }

  Params params_;
};

template <int Dim, ShapeFunction Shape, Quadrature Rule, Smoother Filter, FluidSolver Fluid, Precision Real>
Stepper<Dim, Shape, Rule, Filter, Fluid, Real>::Stepper(const Scene<Dim>& scene, const Params& params)
    : Base{scene, AnyShape<Real>{make_policy<Shape>(params.shape, scene.per_axis)}, description_of(params)},
      params_{params} {
  const Method method{make_policy<Shape>(params.shape, scene.per_axis),
                      make_policy<Rule>(params.quadrature, scene.per_axis),
                      make_policy<Filter>(params.smoother, scene.per_axis)};
  if constexpr (detail::ListsStages<Fluid>) {
    Fluid::compose(this->stages(), method, params.fluid);
  } else {
    using Solver = typename Fluid::template Solver<Dim, Real>;
    this->stages().add("step", detail::WholeStep<Solver, Method>{Solver{params.fluid, this->flow()}, method});
  }
  if constexpr (detail::HasAir<Fluid>) {
    if (std::ranges::count(this->stages().names(), "air") > 0) {
      this->lead(detail::EnclosedWater<Dim, Real>{});
      this->lead(detail::Air<Dim, Real>{this->shared_scene()});
    }
  }
  if constexpr (detail::IsSynchronous<Fluid>)
    this->lead(detail::Synchroniser<Dim, Real>{this->flow(),
                                               compressible ? std::nullopt : std::optional{scene.gravity.norm()}});
  this->fill(description_of(params));
}

}  // namespace seiche::inline SEICHE_ABI
