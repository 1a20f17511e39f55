// Composes one policy from each axis into a method.
#pragma once

#include <seiche/fluid/concept.hpp>
#include <seiche/scene/filling.hpp>
#include <seiche/stepper/simulation.hpp>
#include <seiche/transfer/reduce.hpp>

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <memory>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// A policy may be made from its params and the number of particles per axis, from its params, or from nothing.
template <Policy Made>
Made make_policy(const typename Made::Params& params, int per_axis) {
  if constexpr (std::constructible_from<Made, const typename Made::Params&, int> && !std::is_aggregate_v<Made>) {
    return Made{params, per_axis};
  } else if constexpr (requires { Made{params}; }) {
    return Made{params};
  } else {
    static_assert(std::is_empty_v<typename Made::Params>,
                  "a policy with settings needs a constructor that takes its Params");
    return Made{};
  }
}

template <int Dim, Precision Real>
Totals<Dim> totals_of(const Flow<Dim, Real>& flow, const Point<Dim>& gravity) {
  const auto sums = reduce(flow, [](const ParticleBatch<Dim, Real, false>& p) {
    const Vector<Batch<Real>, Dim> momentum = p.velocity() * p.mass();
    return join(momentum, p.position_in_domain() * p.mass(), p.mass(), p.volume(),
                momentum.cwiseProduct(p.velocity()).sum());
  });
  const Point<Dim> moment = sums.template segment<Dim>(Dim);
  const double mass = sums[2 * Dim];
  return {.mass = mass,
          .volume = sums[2 * Dim + 1],
          .momentum = sums.template head<Dim>(),
          .centre_of_mass = flow.grid().domain().origin + moment * (mass > 0 ? 1 / mass : 0),
          .kinetic_energy = sums[2 * Dim + 2] / 2,
          .potential_energy = 0 - gravity.dot(moment)};
}

}  // namespace detail

/// A value: a copy is an independent simulation in the same state.
template <int Dim, ShapeFunction Shape, Quadrature Rule, Smoother Filter, FluidSolver Fluid, Precision Real = double>
class Stepper final : public Simulation<Dim> {
 public:
  using Scalar = Real;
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

  explicit Stepper(const Scene<Dim>& scene, const Params& params = {})
      : Simulation<Dim>{with_compression(scene, compressible)},
        params_{params},
        method_{detail::make_policy<Shape>(params.shape, scene.per_axis),
                detail::make_policy<Rule>(params.quadrature, scene.per_axis),
                detail::make_policy<Filter>(params.smoother, scene.per_axis)},
        flow_{scene.domain, static_cast<int>(this->scene().materials().size()), scene.communicator},
        solver_{params.fluid, flow_},
        participants_{this->scene()} {
    const bool solids = std::ranges::any_of(scene.materials(), &Material::is_solid);
    if (!requires { requires Fluid::takes_walls; } &&
        (solids || scene.frame || !scene.walls().empty() || !scene.bodies().empty())) {
      detail::fail("the scene has walls, solids or a moving frame, which the solver ", Fluid::name,
                   " would ignore; use a solver of the library, or set takes_walls in one that wraps it");
    }
    if (solids) add_shear_stress();
    if constexpr (!compressible && !std::same_as<Filter, smoother::None>) {
      store_of(flow_).driving_pressure =
          flow_.template add_column<double>("driving_pressure", &Particle<Dim>::pressure);
    }
    // The fields of the hungriest scheme of each kind, on partly filled blocks.
    store_of(flow_).numbers_for_a_particle = (compressible ? 16.0 : 32.0) * Dim / detail::power(scene.per_axis, Dim);
    scene.communicator.together([&] {
      this->require_one_scene();
      detail::Filling<Dim>{this->scene()}.into(store_of(flow_));
      store_of(flow_).passages.resize(scene.inlets().size() + scene.outlets().size());
      if constexpr (requires { solver_.start(flow_, scene); }) solver_.start(flow_, this->scene());
    });
    this->note_filled();
    this->check_step(limits().stable);
  }

  [[nodiscard]] const Params& params() const { return params_; }

  /// For sweeps and reductions of your own between steps. The one that writes may sort, so all ranks call it.
  [[nodiscard]] const Flow<Dim, Real>& flow() const { return flow_; }
  [[nodiscard]] Flow<Dim, Real>& flow() {
    flow_.arrange();
    return flow_;
  }

  /// The stepper keeps a copy, and calls its participants in the order in which they were added.
  template <std::derived_from<Participant<Dim, Real>> Added>
  void add(Added participant) {
    participants_.add(std::move(participant));
  }

  template <std::derived_from<Participant<Dim, Real>> Added>
  [[nodiscard]] Added& participant() {
    return participants_.template get<Added>();
  }

  template <std::derived_from<Participant<Dim, Real>> Added>
  [[nodiscard]] const Added& participant() const {
    return participants_.template get<Added>();
  }

  [[nodiscard]] std::unique_ptr<Simulation<Dim>> clone() const override { return std::make_unique<Stepper>(*this); }

  [[nodiscard]] std::string method() const override {
    return detail::text(Shape::name, ", ", Rule::name, ", ", Filter::name, ", ", Fluid::name, ", ",
                        std::same_as<Real, double> ? "double" : "float");
  }

  [[nodiscard]] std::vector<Setting> settings() const override {
    Params params = params_;
    Settings settings;
    settings.include(params);
    return settings.values();
  }

  [[nodiscard]] Totals<Dim> totals() const override { return detail::totals_of(flow_, this->scene().gravity); }

  [[nodiscard]] std::size_t bytes() const override {
    const std::size_t held = store().bytes() + walls().bytes() + sides_of(participants_).bytes();
    if constexpr (requires { solver_.bytes(); }) return held + solver_.bytes();
    return held;
  }

 private:
  void add_shear_stress() {
    if (!compressible) {
      detail::fail("the scene has an elastic solid made of particles, and the solver ", Fluid::name,
                   " has no sound to carry its stress; use a weakly compressible scheme, such as vp-affine");
    }
    using Packed = Vector<double, detail::triangle(Dim)>;
    store_of(flow_).shear_stress = this->template add_column<Packed>(
        "shear_stress", [](const Particle<Dim>&) -> Packed { return Packed::Zero(); });
  }

  void advance(const Step& step) override {
    flow_.arrange();
    for (const DampingZone<Dim>& zone : this->scene().damping_zones()) detail::damp(flow_, zone, step.dt);
    participants_.begin(flow_, step);
    solver_.step(flow_, this->scene(), method_, participants_, step);
    feed(step);
    const auto timed = flow_.time_as("step limit");
    surveyed_ = {store().revision, solver_.limits(flow_, this->scene())};
    participants_.end(flow_, step);
  }

  void feed(const Step& step) {
    const auto timed = flow_.time_as("boundaries");
    inlets_of(participants_).feed(store_of(flow_), this->scene(), step.dt);
    detail::refuse_overfilling(flow_, this->scene());
  }

  void archive_policies(const Archive& archive) override {
    const auto pass = [&](auto& method, auto& solver, auto& participants) {
      detail::archive_if_able(archive, "shape", method.shape);
      detail::archive_if_able(archive, "quadrature", method.quadrature);
      detail::archive_if_able(archive, "smoother", method.smoother);
      detail::archive_if_able(archive, "fluid", solver);
      archive("participants", participants);
    };
    if (!archive.loading()) return pass(method_, solver_, participants_);
    std::tuple copies{method_, solver_, participants_};
    std::apply(pass, copies);
    std::tie(method_, solver_, participants_) = std::move(copies);
  }

  [[nodiscard]] StepLimits limits() const override {
    const Communicator& ranks = this->communicator();
    StepLimits found = surveyed_.limits;
    double borne = 0;
    ranks.together([&] {
      if (ranks.any(surveyed_.revision != store().revision)) found = solver_.limits(flow_, this->scene());
      borne = ranks.reduce<reduction::Min>(participants_.limit_step(flow_, this->time()));
    });
    found.stable = std::min(found.stable, borne);
    found.longest = std::min(found.longest, borne);
    return found;
  }

  [[nodiscard]] const detail::Store<Dim>& store() const override { return store_of(flow_); }
  [[nodiscard]] detail::Store<Dim>& writable_store() override { return store_of(flow_); }
  [[nodiscard]] const std::vector<detail::NodalLoad<Dim>>& wall_loads() const override {
    return participants_.wall_loads();
  }

  [[nodiscard]] const detail::Walls<Dim>& walls() const override { return walls_of(participants_); }

  /// What the solver found at the end of the last step; it holds until a particle is edited.
  struct Surveyed {
    std::uint64_t revision = UINT64_MAX;
    StepLimits limits;
  };

  Params params_;
  Discretisation<Shape, Rule, Filter> method_;
  Flow<Dim, Real> flow_;
  typename Fluid::template Solver<Dim, Real> solver_;
  Participants<Dim, Real> participants_;
  Surveyed surveyed_;
};

}  // namespace seiche::inline SEICHE_ABI
