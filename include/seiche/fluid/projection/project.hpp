// The stages that find the wet cells and their pressure, and the step that those allow (Li 2022, section 3.4).
#pragma once

#include <seiche/core/scratch.hpp>
#include <seiche/fluid/filled_cells.hpp>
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
  std::optional<CellField<Dim, Real>> air{};  ///< The pressure of the pockets, in their cells and those around them.
  double ringing = 0;                         ///< The greatest angular frequency of a pocket that matters, roughly.
  bool applied = false;                       ///< Whether the prediction has had the gain.
};

namespace stage {

/// Solves for the pressure, again while participants ask for it, and hands on the `Correction`.
template <int Dim, ShapeFunction Shape, class Surface>
struct Project {
  static constexpr const char* archive_name = "fluid";

  Shape shape;
  std::function<std::unique_ptr<poisson::Solver>()> make_solver;
  double tolerance = 1e-5;
  int iterations = 200;
  BodyCoupling coupling{};
  bool straight = false;                ///< Whether the particles will move so.
  FieldMemory<Dim, 1> last_pressure{};  ///< The next solve starts from it.
  std::vector<Point<2>> levels{};       ///< The cells and the mean pressure of each region that no air touches.
  detail::Scratch<detail::Equation> equation{};
  detail::Scratch<detail::Springs<Dim>> springs{};

  template <Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    Flow<Dim, Real>& flow = state.flow;
    if (!equation) equation.emplace(make_solver());
    if (!springs) springs.emplace();
    const auto& surface = state.template get<typename Surface::template Cells<Dim, Real>>();
    const auto& forcing = state.template put<detail::Forcing<Dim, Real>>(flow, shape, state.acceleration());
    FaceField<Dim, Real> closed = make_field<Dim, lattice::Cell>(flow, Parity::none());
    PressureTerms<Dim, Real> terms{closed};
    state.participants.add_pressure_terms(terms, state.step);
    auto& cells = state.template put<detail::WetCells<Dim, Real>>(
        flow, surface, forcing, std::move(closed), state.template get<CutCells<Dim, Real>>(),
        state.template find<AirCells<Dim, Real>>(), *equation);
    const auto& prediction = state.template get<Prediction<Dim, Real>>();
    detail::Projection<Dim, Real> projection{state, cells, forcing, prediction.velocity, guess(flow), iterations};
    projection.coupling = coupling;
    projection.prepare(prediction.change ? *prediction.change : prediction.velocity, straight, *springs);
    projection.solve(tolerance, levels);
    last_pressure.keep(projection.pressures());

    auto around = make_field<3, lattice::Cell>(flow, Parity::none());
    for_each_node<1>(into(around), [&](const Node<Dim, 1>& cell) {
      around[cell] = join(projection.continued(cell), surface.fraction(cell));
    });
    auto gain = projection.nodal_gain(straight ? &around : nullptr);
    auto& found = state.template put<Correction<Dim, Real>>(std::move(gain), std::move(around));
    for (auto& participant : state.participants.all()) participant->extend(flow, found.gain);
    if (cells.air == nullptr || cells.air->pockets.empty()) return;
    found.ringing = springs->ringing(flow, *cells.air, state.step);
    for_each_node<1>(into(found.air.emplace(make_field<1, lattice::Cell>(flow))), [&](const Node<Dim, 1>& cell) {
      const double least = cells.is_air(cell) ? projection.pressure(cell) : cells.air->least(cell);
      (*found.air)[cell][0] = static_cast<Real>(least > cells.air->atmosphere.vacuum() ? least : 0);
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

  void archive(Archive& archive) {
    archive("pressure", last_pressure);
    levels = archive.has("levels/count") ? detail::exchanged(archive, "levels", levels) : decltype(levels){};
  }
  [[nodiscard]] std::size_t bytes() const { return last_pressure.bytes() + (equation ? equation->bytes() : 0); }
};

/// Limits the step by the speed, the viscosity, and the acceleration and the pockets that the last projection saw.
struct AdvectiveLimit {
  static constexpr const char* archive_name = "fluid";
  static constexpr double max_cfl = 2;  ///< The advection looks one cell ahead, which is the midpoint of such a step.

  double cfl = 0.5;
  double dt = 0;  ///< A fixed step, in place of that.
  double diffusion_number = 0.125;
  bool paced = false;  ///< Whether it names a natural step, and lets a small part of the water go twice as far.
  double last_dt = 0;
  double acceleration = 0;
  double ringing = 0;

  template <int Dim, Precision Real>
  void operator()(StepState<Dim, Real>& state) {
    acceleration = state.template get<detail::Forcing<Dim, Real>>().greatest_acceleration();
    last_dt = state.step.dt;
    ringing = state.template get<Correction<Dim, Real>>().ringing;
  }

  template <int Dim, Precision Real>
  [[nodiscard]] StepLimits limits(const Flow<Dim, Real>& flow, const Scene<Dim>& scene) const {
    const double cell = flow.grid().cell_size();
    double fastest = detail::extremes_of(flow, ": lower cfl, and look for a force or a law that is not finite").speed;
    // The flow round a wall, a body or a pocket is a small part of the water that must be followed closely.
    double speed =
        paced && !scene.has_obstacles() && ringing == 0 ? std::max(fastest / 2, detail::bulk_speed(flow)) : fastest;
    detail::for_each_face<Dim>(
        [&](int axis, End end) { speed = std::max(speed, scene.domain.side(axis, end).velocity.norm()); });
    fastest = std::max(fastest, speed);
    // Li 2022, Eq. 50, and the speed of the shortest surface waves, which bounds the step at rest too.
    const auto crossing = [&](double pull, double of) { return cell / std::max(of, 2 * std::sqrt(pull * cell)); };
    const double greatest = last_dt > 0 ? acceleration : Acceleration<Dim>{scene, 0}.greatest(flow);
    double diffusivity = 0;
    for (const Material& material : scene.materials())
      diffusivity = std::max(diffusivity, material.liquid().viscosity / material.liquid().density);
    const double diffusion = diffusion_number * cell * cell / diffusivity;

    // Without this floor, weightless water at rest would step over a force that is still to come.
    const double least_acceleration = scene.body_force || scene.frame || greatest == 0 ? 9.8 : 0;
    const auto automatic = [&](double number) {
      return std::min(number * crossing(std::max(greatest, least_acceleration), speed),
                      std::min(number / 0.5, 1.0) * diffusion / 1.2);
    };
    const double first = paced && last_dt == 0 && speed > 0 ? 0.25 : 1;  // It has yet to find the pockets.
    // PIC is whole once the water is as fast as its shortest waves, or viscosity acts within ten steps; the density
    // projection is so at a twentieth of that speed.
    const double stir = paced && greatest > 0 ? fastest * fastest / (4 * greatest * cell) : 1;
    const Damping damping{std::min(400 * stir, 1.0), std::min(stir + 10 * automatic(0.5) / diffusion, 1.0)};
    const double longest = std::min(max_cfl * crossing(greatest, fastest), diffusion);
    return {dt > 0 ? dt : std::min({first * automatic(cfl), 0.4 * cfl / ringing, longest}), longest, 0,
            paced ? automatic(0.5) : 0, damping};
  }

  void archive(Archive& archive) {
    archive("last_dt", last_dt);
    archive("acceleration", acceleration);
    ringing = archive.has("ringing") ? detail::exchanged(archive, "ringing", ringing) : 0;
    archive.require(ringing >= 0 && last_dt >= 0, "its last step");
  }
};

}  // namespace stage

}  // namespace seiche::inline SEICHE_ABI
