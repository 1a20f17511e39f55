// The hooks of a participant that takes part in the projection of the pressure.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/step/cut_cells.hpp>
#include <seiche/step/loads.hpp>
#include <seiche/step/step.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace seiche::inline SEICHE_ABI {

namespace poisson {
class System;
}  // namespace poisson

/// How the incompressible solver meets the bodies.
struct BodyCoupling {
  /// That of Li 2022, in which the water sees the bodies' last velocity. It is unstable for light or thin ones.
  bool loose = false;
  double tolerance = 0.003;  ///< By how many cells a surface may end a step away from where the water took it to.
  int passes = 12;           ///< The most solves in a step to reach that.

  void describe(Settings& settings) {
    settings.bind("coupling", loose, {"stable", "loose"}, "with bodies; the paper's loose one fails for light ones");
    settings.bind("coupling_tolerance", tolerance, "the RMS gap between a body and the water after a step, in cells");
    settings.bind("coupling_passes", passes, "the most solves in a step to reach that");
  }
  void check() const {
    detail::require_within("coupling_tolerance", tolerance, 1e-9, 1);
    detail::require_within("coupling_passes", passes, 1, 1000);
  }
};

/// What a solver that projects the pressure is about to build its linear system from.
template <int Dim, Precision Real>
struct PressureTerms {
  FaceField<Dim, Real>& closed;  ///< The share of each face that water cannot cross, from 0 to 1. It starts at 0.
};

/// The projected velocity, as participants stop it. The last channel is 1 at the nodes that have one.
template <int Dim, Precision Real>
struct Stopped {
  Field<Dim, Real, Dim + 1>& velocity;
  Field<Dim, Real, Dim + 1>* change;  ///< For FLIP; null otherwise.
  double share;                       ///< Of a push, that `change` takes; short steps must not push more in a second.

  double flip = 1;  ///< The step's share of FLIP. A node that has more is pushed less, as it is damped less.

  void push(const detail::Address& node, Point<Dim> gain) const {
    if (change != nullptr && flip < 1) gain = gain * std::min((1.0 - (*change)[node][Dim]) / (1 - flip), 1.0);
    for (int axis = 0; axis < Dim; ++axis) {
      velocity[node][axis] += static_cast<Real>(gain[axis]);
      if (change != nullptr) (*change)[node][axis] += static_cast<Real>(gain[axis] * share);
    }
  }
};

/// This rank's cells that have a pressure. Each is an unknown of the system, numbered from 0.
template <int Dim>
class PressureCells {
 public:
  using Cell = Node<Dim, 1>;

  BodyCoupling coupling;

  [[nodiscard]] virtual std::size_t count() const = 0;
  [[nodiscard]] virtual Cell cell(std::uint32_t unknown) const = 0;
  [[nodiscard]] virtual std::optional<std::uint32_t> unknown(const Cell& cell) const = 0;
  [[nodiscard]] virtual double density(const Cell& cell) const = 0;
  /// Of gravity and the other forces.
  [[nodiscard]] virtual Point<Dim> acceleration(const Cell& cell) const = 0;
  [[nodiscard]] virtual double pressure(const Cell& cell) const = 0;
  /// The pressure at which the water in it lets go of a separating surface.
  [[nodiscard]] virtual double least_pressure(const Cell& cell) const = 0;

  /// Of the last solve, for each unknown.
  [[nodiscard]] virtual std::span<const double> solution() const = 0;
  /// Makes `solution` the rough answer to the participants' sources alone.
  virtual void solve_for_sources() = 0;

 protected:
  ~PressureCells() = default;
};

/// They stand in the order in which a step calls them. A `Vectors` field has a last channel that is 1 where it is
/// known.
template <int Dim, Precision Real>
class PressureHooks {
 public:
  using Vectors = Field<Dim, Real, Dim + 1>;

  virtual ~PressureHooks() = default;

  virtual void cut(StepState<Dim, Real>& /*state*/, CutCells<Dim, Real>& /*cuts*/) {}

  /// If it is thin: takes out of each cell's filled share what lies on its other side.
  virtual void screen_cells(Flow<Dim, Real>& /*flow*/, Field<Dim, Real, 1, lattice::Cell>& /*filled*/) {}

  /// May close faces, in a grid loop.
  virtual void add_pressure_terms(PressureTerms<Dim, Real>& /*terms*/, const Step& /*step*/) {}

  /// The wet cells are known, and no pressure yet.
  virtual void immerse(StepState<Dim, Real>& /*state*/, const PressureCells<Dim>& /*cells*/) {}

  /// Its area in a cut cell, in faces, if it lets go of water that pulls on it.
  [[nodiscard]] virtual double separating_area(const Node<Dim, 1>& /*cell*/, std::uint32_t /*unknown*/) const {
    return 0;
  }

  /// May add couplings to the system, by which it yields to the pressure. Returns whether it did.
  virtual bool couple(poisson::System& /*system*/) { return false; }

  /// The share of a cut cell that it takes in a second, beyond what it sweeps through the faces.
  [[nodiscard]] virtual double source(std::uint32_t /*unknown*/) const { return 0; }

  /// What `source` and the sweep through the faces would be at its velocity of the last step, less the present sweep.
  [[nodiscard]] virtual double last_source(const Node<Dim, 1>& /*cell*/, std::uint32_t /*unknown*/) const { return 0; }

  /// Takes its loads, and moves. If it has changed its `source` instead, it returns false and gets another solve.
  virtual bool take_pressure(StepState<Dim, Real>& /*state*/, PressureCells<Dim>& /*cells*/) { return true; }

  /// The pressure's force on the domain's sides.
  virtual void take_side_load(const NodalLoad<Dim>& /*load*/) {}

  /// Continues a field into the nodes that it covers.
  virtual void extend(Flow<Dim, Real>& /*flow*/, Vectors& /*field*/) {}

  /// If it is thin: stops the flow through it, before that is extrapolated. `cells` is what the particles will gather.
  virtual void block(const Stopped<Dim, Real>& /*stopped*/, const Field<Dim, Real, 3, lattice::Cell>& /*cells*/) {}

  /// Stops the flow into it, after that is extrapolated.
  virtual void stop(const Stopped<Dim, Real>& /*stopped*/) {}

  /// If it is thin: takes out of what a batch has gathered from those `cells` what lies on its other side.
  virtual void screen_particles(const ParticleBatch<Dim, Real>& /*p*/, Vector<Batch<Real>, 3>& /*gathered*/) {}

  /// If it is thin: adds what their own side has beyond the nodes to a batch's new velocity, and to its travel in `dt`.
  virtual void slide(const ParticleBatch<Dim, Real>& /*p*/, Gathered<Batch<Real>, Dim, Dim>& /*velocity*/,
                     Vector<Batch<Real>, Dim>& /*travel*/, double /*dt*/) {}
};

}  // namespace seiche::inline SEICHE_ABI
