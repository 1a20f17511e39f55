// The step being taken, and the nodal fields that its stages hand on.
#pragma once

#include <seiche/grid/field.hpp>

#include <cstdint>
#include <limits>
#include <optional>

namespace seiche::inline SEICHE_ABI {

/// The shares of a solver's numerical damping that a flow needs. They are under 1 where sound is needlessly fast, or
/// the water calm.
struct Damping {
  double shifting = 1;
  double pic = 1;
};

struct Step {
  double time = 0;  ///< At its beginning.
  double dt = 0;
  std::int64_t number = 0;  ///< Counts from 1.
  double last_dt = 0;       ///< Of the step before; zero for the first.
  double natural = 0;       ///< The step that the solver's defaults would take; zero if it names none.
  Damping damping{};

  /// The share of the natural step that a time is, and 1 at most. What acts once in a step can be scaled by it.
  [[nodiscard]] double share(double duration) const { return duration < natural * (1 - 1e-9) ? duration / natural : 1; }

  /// How long forces act: in a leapfrog, velocities are half a step behind the positions.
  [[nodiscard]] double kick() const { return (last_dt + dt) / 2; }
};

/// What the state of a flow allows.
struct StepLimits {
  static constexpr double most_mach = 0.2;  ///< Beyond it, a run warns.

  double stable = std::numeric_limits<double>::infinity();   ///< The step to take, in s.
  double longest = std::numeric_limits<double>::infinity();  ///< Any longer step is refused.
  double mach = 0;     ///< Of the greatest speed or, past 0.1, the root of the compression; zero without sound.
  double natural = 0;  ///< See `Step`.
  Damping damping{};
};

template <int Dim, Precision Real>
class StepState;

/// Channels 0 to Dim - 1 are a node's momentum, and channel Dim is its mass.
template <int Dim, Precision Real>
using MomentumField = Field<Dim, Real, Dim + 1>;

template <int Dim, Precision Real>
using VelocityField = Field<Dim, Real, Dim>;

/// The nodal momentum that a solver is about to turn into velocities.
template <int Dim, Precision Real>
struct GridMomentum {
  MomentumField<Dim, Real>& current;
  /// For FLIP, the momentum before this step's forces; it needs the same constraint. Null otherwise.
  MomentumField<Dim, Real>* before = nullptr;
  /// The particles receive `current` less this share of `before`.
  double flip = 0;
  /// How long forces act on it. That is above zero once in a step.
  double duration = 0;
  /// What a constraint takes from the particles, times this, is its load. It is zero for a momentum that only strains
  /// them.
  double load_rate = duration > 0 ? 1 / duration : 0;
};

/// Those of an explicit solver.
template <int Dim, Precision Real>
struct NodalFields {
  std::optional<MomentumField<Dim, Real>> before{};    ///< The constrained momentum, before the forces.
  std::optional<VelocityField<Dim, Real>> velocity{};  ///< After the forces; it moves the particles.
  std::optional<VelocityField<Dim, Real>> change{};    ///< That less `flip` times the velocity before them.
  std::optional<VelocityField<Dim, Real>> remapped{};  ///< From the particles once more; if it exists, it strains them.
};

}  // namespace seiche::inline SEICHE_ABI
