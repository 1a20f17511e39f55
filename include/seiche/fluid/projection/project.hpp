// The stages that find the wet cells and their pressure, and the step that those allow (Li 2022, section 3.4).
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/fluid/projection/predict.hpp>
#include <seiche/fluid/projection/projection.hpp>
#include <seiche/fluid/survey.hpp>
#include <seiche/grid/memory.hpp>
#include <seiche/shape/nearest.hpp>
#include <seiche/smoother/mean.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// What the projections find. The last channel of a vector is 1 at the nodes of wet cells.
template <int Dim, Precision Real>
struct Correction {
  Field<Dim, Real, Dim + 1> gain;            ///< Of the velocity.
  Field<Dim, Real, 3, lattice::Cell> cells;  ///< The pressure, 1 where there is one, and the filled fraction.
  std::optional<Field<Dim, Real, Dim + 1>> displacement{};
  bool applied = false;  ///< Whether the prediction has had the gain.
};

namespace stage {

/// Hands on the `CutCells`, and the surface's own `Cells`.
template <class Surface>
struct FindSurface {
  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) const {
    auto& cuts = state.template put<CutCells<Dim, Real>>();
    for (auto& participant : state.participants.all()) participant->cut(state, cuts);
    state.template put<typename Surface::template Cells<Dim, Real>>(state, cuts);
  }
};

/// Solves for the pressure, again while participants ask for it, and hands on the `Correction`.
template <int Dim, ShapeFunction Shape, class Surface>
struct Project {
  static constexpr const char* archive_name = "fluid";

  Shape shape;
  std::function<std::unique_ptr<poisson::Solver>()> make_solver;
  double tolerance = 1e-5;
  int iterations = 200;
  BodyCoupling coupling{};
  FieldMemory<Dim, 1> last_pressure{};  ///< The next solve starts from it.
  detail::Scratch<detail::Equation> equation{};

  template <Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    Flow<Dim, Real>& flow = state.flow;
    if (!equation) equation.emplace(make_solver());
    const auto& surface = state.template get<typename Surface::template Cells<Dim, Real>>();
    const auto& forcing = state.template put<detail::Forcing<Dim, Real>>(flow, shape, state.acceleration());
    FaceField<Dim, Real> closed = make_field<Dim, lattice::Cell>(flow, Parity::none());
    PressureTerms<Dim, Real> terms{closed};
    state.participants.add_pressure_terms(terms, state.step);
    auto& cells = state.template put<detail::WetCells<Dim, Real>>(flow, surface, forcing, std::move(closed),
                                                                  state.template get<CutCells<Dim, Real>>(), *equation);
    detail::Projection<Dim, Real> projection{
        state, cells, forcing, state.template get<Prediction<Dim, Real>>().velocity, guess(flow), iterations};
    projection.coupling = coupling;
    projection.solve(tolerance);
    last_pressure.keep(projection.pressures());

    auto& found = state.template put<Correction<Dim, Real>>(projection.nodal_gain(),
                                                            make_field<3, lattice::Cell>(flow, Parity::none()));
    for (auto& participant : state.participants.all()) participant->extend(flow, found.gain);
    for_each_node<1>(into(found.cells), [&](const Node<Dim, 1>& cell) {
      found.cells[cell] = join(projection.continued(cell), surface.fraction(cell));
    });
  }

  /// The last step's pressure, or at first that of the particles.
  template <Precision Real>
  [[nodiscard]] Field<Dim, Real, 1, lattice::Cell> guess(Flow<Dim, Real>& flow) const {
    auto pressure = make_field<1, lattice::Cell>(flow, Parity::none());
    if (last_pressure.empty()) {
      const auto mean = detail::weighted_mean<lattice::Cell>(flow, shape::Nearest{}, flow.driving_pressure());
      for_each_node(into(pressure), [&](const Node<Dim>& cell) { pressure[cell][0] = mean[cell][0]; });
    } else {
      last_pressure.recall(pressure);
    }
    return pressure;
  }

  void archive(Archive& archive) { archive("pressure", last_pressure); }
  [[nodiscard]] std::size_t bytes() const { return last_pressure.bytes() + (equation ? equation->bytes() : 0); }
};

/// Limits the step by the speed, the viscosity, and the acceleration that the last projection saw.
struct AdvectiveLimit {
  static constexpr const char* archive_name = "fluid";
  static constexpr double max_cfl = 2;  ///< The advection looks one cell ahead, which is the midpoint of such a step.

  double cfl = 0.5;
  double dt = 0;  ///< A fixed step, in place of that.
  double diffusion_number = 0.125;
  double last_dt = 0;
  double acceleration = 0;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    acceleration = state.template get<detail::Forcing<Dim, Real>>().greatest_acceleration();
    last_dt = state.step.dt;
  }

  template <int Dim, Precision Real>
  [[nodiscard]] StepLimits limits(const Flow<Dim, Real>& flow, const Scene<Dim>& scene) const {
    const double cell = flow.grid().cell_size();
    double speed = detail::extremes_of(flow, ": lower cfl, and look for a force or a law that is not finite").speed;
    detail::for_each_face<Dim>(
        [&](int axis, End end) { speed = std::max(speed, scene.domain.side(axis, end).velocity.norm()); });
    // Li 2022, Eq. 50, and the speed of the shortest surface waves, which bounds the step at rest too.
    const auto crossing = [&](double pull) { return cell / std::max(speed, 2 * std::sqrt(pull * cell)); };
    const double greatest = last_dt > 0 ? acceleration : Acceleration<Dim>{scene, 0}.greatest(flow);
    double diffusivity = 0;
    for (const Material& material : scene.materials())
      diffusivity = std::max(diffusivity, material.liquid().viscosity / material.liquid().density);
    const double diffusion = diffusion_number * cell * cell / diffusivity;

    // Without this floor, weightless water at rest would step over a force that is still to come.
    const double least_acceleration = scene.body_force || scene.frame || greatest == 0 ? 9.8 : 0;
    const double automatic =
        std::min(cfl * crossing(std::max(greatest, least_acceleration)), std::min(cfl / 0.5, 1.0) * diffusion / 1.2);
    return {dt > 0 ? dt : automatic, std::min(max_cfl * crossing(greatest), diffusion)};
  }

  void archive(Archive& archive) {
    archive("last_dt", last_dt);
    archive("acceleration", acceleration);
    archive.require(last_dt >= 0, "its last step");
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
