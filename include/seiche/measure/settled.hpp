// Measures against the state that the water would have at rest on the floor of its tank.
#pragma once

#include <seiche/stepper/simulation.hpp>

namespace seiche::inline SEICHE_ABI {

/// For one liquid in a box, with gravity down the last axis.
class SettledState {
 public:
  /// To be loaded from a checkpoint.
  SettledState() = default;

  /// Takes the volume and the energy from the start of a run.
  template <int Dim>
  explicit SettledState(const Simulation<Dim>& start) {
    const Totals<Dim> totals = start.totals();
    const Point<Dim>& size = start.scene().domain.size;
    depth_ = totals.volume * size[Dim - 1] / size.prod();
    energy_ = -totals.mass * start.scene().gravity[Dim - 1] * depth_ / 2;
    released_ = totals.kinetic_energy + totals.potential_energy - energy_;
  }

  [[nodiscard]] double depth() const { return depth_; }

  /// Twice the mean height over the exact depth: 1 if still water has kept its volume. Mass says nothing of
  /// that, since particles keep it while they crowd.
  template <int Dim>
  [[nodiscard]] double settled_volume(const Simulation<Dim>& now) const {
    return 2 * (now.totals().centre_of_mass[Dim - 1] - now.scene().domain.origin[Dim - 1]) / depth_;
  }

  /// Kinetic and potential energy above those at rest, as a share of that at the start.
  template <int Dim>
  [[nodiscard]] double energy_left(const Simulation<Dim>& now) const {
    const Totals<Dim> totals = now.totals();
    return (totals.kinetic_energy + totals.potential_energy - energy_) / released_;
  }

  void archive(Archive& archive) {
    archive("depth", depth_);
    archive("energy", energy_);
    archive("released", released_);
  }

 private:
  double depth_ = 0;
  double energy_ = 0;
  double released_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI
