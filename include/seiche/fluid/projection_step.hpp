// One step of the incompressible solver (Li 2022, section 3.4).
#pragma once

#include <seiche/fluid/concept.hpp>
#include <seiche/fluid/kinematics.hpp>
#include <seiche/fluid/projection.hpp>
#include <seiche/fluid/rearranging.hpp>
#include <seiche/fluid/volume_fraction.hpp>
#include <seiche/fluid/wall_friction.hpp>
#include <seiche/grid/extrapolate.hpp>
#include <seiche/grid/memory.hpp>
#include <seiche/smoother/mean.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// The affine slope serves as the strain rate too, as it does for `transfer::Mls`.
template <int Dim, Precision Real, VelocityTransfer Transfer>
using ProjectionKinematics = Kinematics<Dim, Real, std::conditional_t<Transfer::affine, transfer::Mls, transfer::Flip>>;

/// The greatest nu dt / h^2 at which the viscous force is stable with every shape. Without the affine term, the nodes
/// do not get back the short waves whose stress the particles remember, and that stress must die away by itself.
template <VelocityTransfer Transfer>
inline constexpr double max_diffusion_number = Transfer::affine ? 0.3 : 0.125;

/// What lasts from one step to the next.
template <int Dim>
struct ProjectionState {
  double last_dt = 0;
  double acceleration = 0;       ///< The greatest of gravity and the body force together, in the last step.
  FieldMemory<Dim, 1> pressure;  ///< The next solve starts from it.
};

/// What a step works in, and which lasts only so that a warm step allocates nothing.
template <int Dim, Precision Real>
struct ProjectionScratch {
  Equation equation;
  Rearranging<Dim, Real> rearranging{};
  Immersed<Dim> bodies{};
};

/// Lives for one step. As in the explicit step, velocities are half a step behind the positions.
template <int Dim, Precision Real, VelocityTransfer Transfer, class Surface, class Method, class Params>
struct ProjectionStep {
  using T = Batch<Real>;
  using Particles = ParticleBatch<Dim, Real>;
  using Momentum = MomentumField<Dim, Real>;
  using Nodal = Field<Dim, Real, Dim + 1>;  ///< A vector, then 1 at the nodes that have it.
  using Potential = WetCells<Dim, Real>::Potential;
  using Cells = typename Surface::template Cells<Dim, Real>;
  static constexpr int width = decltype(Method::shape)::width;
  static constexpr bool least_squares = Transfer::affine && width > 2;
  static constexpr bool tagged = std::same_as<Surface, surface::CellTags>;

  Flow<Dim, Real>& flow;
  const Scene<Dim>& scene;
  const Method& method;
  const Params& params;
  const ProjectionKinematics<Dim, Real, Transfer>& kinematics;
  Participants<Dim, Real>& participants;
  Step step;
  ProjectionState<Dim>& state;
  ProjectionScratch<Dim, Real>& scratch;

  double kick = (state.last_dt + step.dt) / 2;
  double flip = 1 - (params.pic_time > 0 ? std::min(step.dt / params.pic_time, 1.0) : params.pic);

  Walls<Dim>& walls = walls_of(participants);
  Acceleration<Dim> acceleration{scene, step.time};

  void take() const {
    rub_walls(flow, scene, walls, acceleration, kick);
    advance();
    if constexpr (tagged) {
      if (params.surface.rearranging) scratch.rearranging.carry_out(flow);
    }
    participants.correct(flow, step);
    flow.arrange();
    const auto timed = flow.time_as("smoothing");
    method.smoother.smooth(flow, method.shape, flow.pressure);
    state.last_dt = step.dt;
  }

 private:
  /// The nodes' velocity, before the projection and then after it.
  struct Motion {
    Nodal velocity;
    Field<Dim, Real, 1> masses;   ///< The nodes' own, which the walls have not folded.
    std::optional<Nodal> change;  ///< For FLIP: the velocity without any force, and then the change from it.
  };

  /// What the projections find.
  struct Correction {
    std::optional<Nodal> displacement;
    Nodal gain;                                ///< Of the velocity; its last channel is 1 at the nodes of wet cells.
    Field<Dim, Real, 3, lattice::Cell> cells;  ///< The pressure, 1 where there is one, and the filled fraction.
  };

  void advance() const {
    const auto finding = flow.time_as("surface");
    const CutCells<Dim, Real> cuts{flow, walls};
    const Cells surface{flow, scene, cuts};
    Motion motion = predict();
    Correction correction = project(surface, cuts, motion.velocity);
    correct(motion, correction, cuts);
    const auto timed = flow.time_as("grid to particles");
    if (cuts) cuts.stop_at_walls(motion.velocity, held(motion.change));
    if constexpr (tagged) {
      if (params.surface.rearranging) {
        scratch.rearranging.plan(flow, scene, surface, cuts, params.surface.crowded, motion.velocity, correction.cells,
                                 step.dt);
      }
    }
    sweep<1>(flow, [&](const Particles& p) { hand_back(p, motion, correction); });
  }

  /// Maps the momentum to the nodes (Eq. 11, weighted by mass), with the viscous impulse.
  [[nodiscard]] Motion predict() const {
    const auto timed = flow.time_as("particles to grid");
    Motion motion{make_field<Dim + 1>(flow, Parity::none()), make_field<1>(flow, Parity::none()), {}};
    Momentum& after = motion.velocity;
    if (flip > 0 || !least_squares) {
      map_apart(motion.change.emplace(make_field<Dim + 1>(flow, Parity::none())), after);
    } else if constexpr (least_squares) {
      integrate(into(after),
                [&](const auto& at, const auto&... each) { kinematics.scatter_least_squares(at, after, each...); });
    }
    for_each_node(into(motion.masses), [&](const Node<Dim>& node) { motion.masses[node][0] = after[node][Dim]; });
    participants.constrain(flow, {after, held(motion.change), flip, kick}, step);
    divide_by_mass(after);
    if (flip == 0) motion.change.reset();
    if (motion.change) divide_by_mass(*motion.change);
    return motion;
  }

  template <class Written, class Deposit>
  void integrate(const Written& targets, const Deposit& deposit) const {
    const auto amounts = [&](const Particles& p) {
      const auto [momentum, slope] = kinematics.momentum(p);
      const Matrix<T, Dim> stress = viscous_stress(scene.materials()[p.material()], kinematics.strain_rate(p));
      return std::tuple{momentum, slope, Matrix<T, Dim>{stress * (p.volume() * T(-kick))}};
    };
    method.quadrature.integrate(flow, method.shape, targets, amounts, [&](const auto& point, const auto&... each) {
      deposit(point.stencil(method.shape), each...);
    });
  }

  /// The momentum without the viscous impulse, and with it.
  void map_apart(Momentum& before, Momentum& after) const {
    integrate(into(before, after), [&](const auto& at, const auto& momentum, const auto& slope, const auto& push) {
      kinematics.scatter_momentum(at, before, momentum, slope);
      at.scatter_gradient(after, Vector<T, Dim + 1>::Zero().eval(), push);
    });
    if constexpr (width == 2) limit_diffusion(before, after);
    for_each_node(into(after), [&](const Node<Dim>& node) { after[node] += before[node]; });
  }

  /// The slope of a linear shape does not vanish with its weight, so viscosity can be unstable at a light node. Each
  /// takes the share of its impulse that keeps its own diffusion number within the limit.
  void limit_diffusion(const Momentum& momentum, Momentum& impulse) const {
    auto needed = make_field<1>(flow, Parity::none());
    const double factor = kick / std::pow(flow.grid().cell_size(), 2) / (1 << Dim) / max_diffusion_number<Transfer>;
    sweep(flow, into(needed), [&](const Particles& p) {
      const T mass = p.volume() * T(scene.materials()[p.material()].liquid().viscosity * factor);
      p.stencil(method.shape).for_each_pair([&](const auto& pair) { pair.scatter(needed, join(mass)); });
    });
    for_each_node(into(impulse), [&](const Node<Dim>& node) {
      if (momentum[node][Dim] < needed[node][0]) impulse[node] *= momentum[node][Dim] / needed[node][0];
    });
  }

  static void divide_by_mass(Momentum& field) {
    for_each_node(into(field), [&](const Node<Dim>& node) {
      const Real inverse = inverse_weight(field[node][Dim]);
      field[node] = join(field[node].template head<Dim>() * inverse, Real(inverse > 0 ? 1 : 0));
    });
  }

  static Nodal* held(std::optional<Nodal>& field) { return field ? &*field : nullptr; }

  [[nodiscard]] Correction project(const Cells& surface, const CutCells<Dim, Real>& cuts, const Nodal& velocity) const {
    const auto timed = flow.time_as("projection");
    const Forcing<Dim, Real> forcing{flow, scene, method.shape, acceleration};
    state.acceleration = forcing.greatest_acceleration();
    FaceField<Dim, Real> closed = make_field<Dim, lattice::Cell>(flow, Parity::none());
    PressureTerms<Dim, Real> terms{closed};
    participants.add_pressure_terms(terms, step);
    WetCells<Dim, Real> cells{flow, surface, forcing, std::move(closed), cuts, scratch.equation};

    Projection<Dim, Real> projection{flow,           cells,    forcing, inlets_of(participants),
                                     scratch.bodies, velocity, kick,    guess()};
    if (!walls.bodies.empty()) projection.immerse(walls, step, params.coupling);
    projection.solve(params.poisson_tolerance, params.poisson_iterations);
    if (!walls.bodies.empty())
      projection.advance_bodies(params.poisson_tolerance, params.poisson_iterations, params.coupling.loose);
    projection.press(sides_of(participants));
    projection.press(walls);
    state.pressure.keep(projection.pressure());

    Correction found{spread(cells, surface), projection.nodal_gain(),
                     make_field<3, lattice::Cell>(flow, Parity::none())};
    if (cuts) cuts.continue_into_walls(flow, found.gain);
    if (cuts && found.displacement) cuts.continue_into_walls(flow, *found.displacement);
    for_each_node<1>(into(found.cells), [&](const Node<Dim, 1>& cell) {
      found.cells[cell] = join(projection.continued(cell), surface.fraction(cell));
    });
    return found;
  }

  /// The last step's pressure, or at first that of the particles.
  [[nodiscard]] Potential guess() const {
    Potential pressure = make_field<1, lattice::Cell>(flow, Parity::none());
    if (state.pressure.empty()) {
      const auto mean = weighted_mean<lattice::Cell>(flow, shape::Nearest{}, store_of(flow).driving_pressure);
      for_each_node(into(pressure), [&](const Node<Dim>& cell) { pressure[cell][0] = mean[cell][0]; });
    } else {
      state.pressure.recall(pressure);
    }
    return pressure;
  }

  /// The density projection: the displacement whose divergence is a share of each cell's excess. It moves particles
  /// and leaves their velocities, so a rough solve is enough.
  [[nodiscard]] std::optional<Nodal> spread(const WetCells<Dim, Real>& cells, const Cells& surface) const {
    if constexpr (!tagged) {
      if (const double share = params.surface.density_projection; share > 0) {
        const auto timed = flow.time_as("density projection");
        if (scratch.bodies.yields()) cells.assemble();  // The bodies do not yield to it.
        Potential potential = make_field<1, lattice::Cell>(flow, Parity::none());
        cells.solve(
            potential, [&](const Node<Dim, 1>& cell) { return share * surface.excess(cell); },
            std::min(1e3 * params.poisson_tolerance, 0.1), params.poisson_iterations);
        const auto at_face = [&](const Node<Dim, 1>& cell, int axis) {
          return cells.closed[cell][axis] < 1 ? cells.fall(potential, cell, axis) : 0;
        };
        return faces_to_nodes(flow, cells, Parity::vector(), at_face, [](const Address&, int) { return Real{0}; });
      }
    }
    return std::nullopt;
  }

  /// Adds the gain (Eq. 19), and extends the result two nodes into the air, where no pressure balances gravity.
  void correct(Motion& motion, Correction& correction, const CutCells<Dim, Real>& cuts) const {
    const auto timed = flow.time_as("extrapolation");
    Nodal& velocity = motion.velocity;
    for_each_node(into(velocity), [&](const Node<Dim>& node) {
      const Real mass = motion.masses[node][0];
      velocity[node] = join((velocity[node] + correction.gain[node]).template head<Dim>() * mass, mass);
    });
    participants.constrain(flow, {velocity, nullptr, 0, kick}, step);
    divide_by_mass(velocity);
    if (Nodal* const change = held(motion.change)) {
      for_each_node(into(*change), [&](const Node<Dim>& node) {
        (*change)[node] = (velocity[node] - (*change)[node]) * (*change)[node][Dim];
      });
    }

    if (cuts.has_sheets()) cuts.stop_at_sheets(velocity, held(motion.change), correction.cells);

    auto known = make_field<1>(flow, Parity::none());
    auto wider = make_field<1>(flow, Parity::none());
    for_each_node(into(known),
                  [&](const Node<Dim>& node) { known[node][0] = correction.gain[node][Dim] * velocity[node][Dim]; });
    extrapolate(known, wider, &velocity, held(motion.change), held(correction.displacement));
    extrapolate(wider, known, &velocity, held(motion.change), held(correction.displacement));
  }

  /// The blend of Eq. 21, the pressure, and the move.
  void hand_back(const Particles& p, const Motion& motion, const Correction& correction) const {
    constexpr double spray = 0.3;  // Where less is filled, the grid's velocity is that of other water.
    Vector<T, 3> around = p.stencil(shape::Linear{}, lattice::Cell{}).gather(correction.cells);
    const WallLayer<Dim, Real> layer{walls, p};
    if (layer && walls.bodies.has_sheets()) around = layer.read_own_side(around);
    const T pressure = select(around[1] > 1e-6 && around[2] >= spray, around[0] / around[1], 0);
    p[store_of(flow).driving_pressure] = p.pressure() = select(around[2] < 0.5, max(pressure, 0), pressure);

    const auto at = p.stencil(method.shape);
    const auto found = Transfer::affine ? at.gather_affine(motion.velocity) : at.gather_gradient(motion.velocity);
    Gathered<T, Dim, Dim> own{found.value.template head<Dim>(), found.slope.template topRows<Dim>()};
    Vector<T, Dim> travel = advect(p, method.shape, motion.velocity, own.value, params.advection, step.dt);
    if (correction.displacement) travel += at.gather(*correction.displacement).template head<Dim>();
    if (motion.change)
      own.value += (p.velocity() + at.gather(*motion.change).template head<Dim>() - own.value) * T(flip);

    if (const auto flying = around[2] < spray; any(flying)) {
      const auto [velocity, flight] = fly(p);
      for (int axis = 0; axis < Dim; ++axis) {
        own.value[axis] = select(flying, velocity[axis], own.value[axis]);
        travel[axis] = select(flying, flight[axis], travel[axis]);
        for (int row = 0; row < Dim; ++row) own.slope(row, axis) = select(flying, 0, own.slope(row, axis));
      }
    }
    kinematics.adopt(p, own);
    if (layer) layer.keep_out(travel, 0.1, spray - around[2]);
    p.move(travel);
  }

  /// The velocity and the displacement of particles in free flight. A wall stops them, and a no-slip one holds them.
  [[nodiscard]] std::pair<Vector<T, Dim>, Vector<T, Dim>> fly(const Particles& p) const {
    Vector<T, Dim> velocity = p.velocity() + acceleration(p) * T(kick);
    const Vector<T, Dim> wanted = velocity * T(step.dt);
    const Vector<T, Dim> allowed = p.within_walls(wanted);
    for (int face = 0; face < 2 * Dim; ++face) {
      const int axis = face / 2;
      const Side<Dim>& side = scene.domain.side(axis, static_cast<End>(face % 2));
      const auto hits = face % 2 == 0 ? allowed[axis] > wanted[axis] : allowed[axis] < wanted[axis];
      for (int other = 0; other < Dim; ++other) {
        if (other == axis || side.boundary == Boundary::no_slip)
          velocity[other] = select(hits, side.velocity[other], velocity[other]);
      }
    }
    Vector<T, Dim> flight;
    for (int axis = 0; axis < Dim; ++axis)
      flight[axis] = select(allowed[axis] == wanted[axis], velocity[axis] * T(step.dt), allowed[axis]);
    return {velocity, flight};
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
