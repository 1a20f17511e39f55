// The law of the wall, and the hooks by which no-slip surfaces follow it; docs/walls.md has the method.
#pragma once

#include <seiche/step/step.hpp>

#include <algorithm>
#include <cmath>

namespace seiche::inline SEICHE_ABI {

inline constexpr double karman = 0.41;

/// The friction velocity where the water next to a wall slips at `speed`, by the logarithmic law for any sand
/// roughness, or by the linear one if that gives more. The viscosity is kinematic.
inline double friction_velocity(double speed, double cell, double roughness, double viscosity) {
  const double height = 0.7 * cell;  // The transfers smooth the profile, and give that water the speed of this height.
  if (roughness + viscosity == 0) return 0;
  double found = speed / 20;
  for (int round = 0; round < 4 && speed > 0; ++round)
    found = karman * speed / std::log1p(height / (roughness / 30 + 0.11 * viscosity / found));
  return std::min(std::max(found, std::sqrt(viscosity * speed / height)), speed);
}

/// A step has one if its grid does not resolve the viscous layers of the no-slip surfaces.
template <int Dim, Precision Real>
struct BoundaryLayer {
  /// At the nodes near those surfaces: a weight times the height above them, the same of the friction velocity, and the
  /// weight.
  Field<Dim, Real, 3> seeds;
  double viscosity = 0;  ///< Kinematic.
  double density = 0;
};

template <int Dim, Precision Real>
class FrictionHooks {
 public:
  virtual ~FrictionHooks() = default;

  /// Whether it has a no-slip surface.
  [[nodiscard]] virtual bool sticks(const Grid<Dim>& /*grid*/) const { return false; }

  /// In this step, it is to drag the water by the law of the wall, and to add to the seeds before the nodes have their
  /// velocity.
  virtual void drag(StepState<Dim, Real>& /*state*/, BoundaryLayer<Dim, Real>& /*layer*/) {}
};

}  // namespace seiche::inline SEICHE_ABI
