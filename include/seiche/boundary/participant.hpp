// Anything that acts on the water from outside the solver (a wall, an inlet, a body), and when it is called.
#pragma once

#include <seiche/core/archive.hpp>
#include <seiche/grid/field.hpp>
#include <seiche/particles/flow.hpp>

#include <cstdint>
#include <limits>

namespace seiche::inline SEICHE_ABI {

/// The step being taken.
struct Step {
  double time = 0;  ///< At its beginning.
  double dt = 0;
  std::int64_t number = 0;  ///< Counts from 1.
};

/// Channels 0 to Dim - 1 are a node's momentum, and channel Dim is its mass.
template <int Dim, Precision Real>
using MomentumField = Field<Dim, Real, Dim + 1>;

/// The nodal momentum that a solver is about to turn into velocities.
template <int Dim, Precision Real>
struct GridMomentum {
  MomentumField<Dim, Real>& current;
  /// For FLIP, the momentum before this step's forces; it needs the same constraint. Null otherwise.
  MomentumField<Dim, Real>* before = nullptr;
  /// The particles receive `current` less this share of `before`.
  double flip = 0;
  /// How long the forces acted; zero when `current` was only mapped from the particles again (MUSL, USF).
  double duration = 0;
};

/// Channel a of a cell belongs to its low face along axis a.
template <int Dim, Precision Real>
using FaceField = Field<Dim, Real, Dim, lattice::Cell>;

/// What a solver that projects the pressure is about to build its linear system from.
template <int Dim, Precision Real>
struct PressureTerms {
  /// The share of each face that water cannot cross, from 0 to 1. It starts at 0.
  FaceField<Dim, Real>& closed;
};

/// Derive from this, override what you need, and hand a copyable object to `Stepper::add`.
/// The functions stand in the order in which a step calls them.
template <int Dim, Precision Real>
class Participant {
 public:
  virtual ~Participant() = default;

  /// The longest step that it can bear.
  [[nodiscard]] virtual double limit_step(const Flow<Dim, Real>& /*flow*/, double /*time*/) const {
    return std::numeric_limits<double>::infinity();
  }

  /// May change particles, and lend ghosts.
  virtual void begin(Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// May change the momentum, in grid loops. The domain's own sides come after all participants.
  virtual void constrain(Flow<Dim, Real>& /*flow*/, const GridMomentum<Dim, Real>& /*momentum*/, const Step& /*step*/) {
  }

  /// May close faces, in a grid loop. Only the incompressible solver calls it, between its two calls of `constrain`.
  virtual void add_pressure_terms(PressureTerms<Dim, Real>& /*terms*/, const Step& /*step*/) {}

  /// May change and move the particles, which have just moved.
  virtual void correct(Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// The flow has reached the end of the step.
  virtual void end(const Flow<Dim, Real>& /*flow*/, const Step& /*step*/) {}

  /// Between steps: saves its state to a checkpoint, or loads it.
  virtual void archive(Archive& /*archive*/) {}
};

}  // namespace seiche::inline SEICHE_ABI
