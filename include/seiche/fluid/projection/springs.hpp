// The pockets of air as springs in the equation of the pressure; docs/air.md derives it.
#pragma once

#include <seiche/kernel/reduce.hpp>
#include <seiche/step/air_hooks.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// About the angular frequency of a pocket in water of this density.
template <int Dim>
double ringing_of(const Pocket<Dim>& pocket, const Atmosphere& air, double density) {
  return std::sqrt(pocket.stiffness(air) * std::pow(pocket.volume, 1 - 2.0 / Dim) / density);
}

/// A pocket that the step resolves rings undamped, by the trapezoidal rule. A stiffer one gets backward Euler.
template <int Dim>
class Springs {
 public:
  struct Spring {
    double ground = 0;  ///< Of each of its cells, to the pocket's pressure.
    double share = 0;   ///< Of the last inflow that this step takes back.
    double inflow = 0;  ///< The mean convergence of its cells at the last velocity.
    double swing = 0;   ///< The volume that it may lose or gain in a natural step, once it is released.
  };

  /// `inflow(cell)` is that convergence.
  template <Precision Real, class Inflow>
  void set(Flow<Dim, Real>& flow, const AirCells<Dim, Real>& air, const Step& step, const Inflow& inflow) {
    const double density = flow.materials()[0].liquid().density;
    sums_.resize(air.pockets.size());
    sum_by_mark(flow, air.marks, sums_, [&](const Node<Dim, 1>& cell) { return Point<2>{inflow(cell), 1}; });
    all_.clear();
    for (const Pocket<Dim>& pocket : air.pockets) {
      const Point<2>& sums = sums_[all_.size()];
      const double stiff = std::pow(ringing_of(pocket, air.atmosphere, density) * step.dt / 2, 4);
      const double backward = stiff / (1 + stiff);
      const double weight = (1 + 3 * backward) / 4;
      const double ground =
          1 / (pocket.stiffness(air.atmosphere) * weight * step.dt * step.kick() * sums[1] * flow.grid().cell_volume());
      const double most = 1e4 / (density * std::pow(flow.grid().cell_size(), 2));  // More would only cost digits.
      all_.push_back({std::min(ground, most), backward / weight, sums[0] / sums[1]});
    }
  }

  [[nodiscard]] const Spring& operator[](std::size_t pocket) const { return all_[pocket]; }

  /// Books the volumes, from the `pressures` that the solve has found.
  template <Precision Real>
  void release(Flow<Dim, Real>& flow, const AirCells<Dim, Real>& air, const Step& step,
               const CellField<Dim, Real>& pressures) {
    sum_by_mark(flow, air.marks, sums_,
                [&](const Node<Dim, 1>& cell) { return Point<2>{pressures[cell][0] - air.pocket(cell)->pressure, 1}; });
    for (std::size_t k = 0; k < all_.size(); ++k) {
      auto& [ground, share, inflow, swing] = all_[k];
      const double shrinking = (1 - share) * inflow * sums_[k][1] + step.kick() * ground * sums_[k][0];
      Pocket<Dim>& pocket = air.pockets[k];
      const double unseen = pocket.volume - pocket.seen;
      pocket.grow(-step.dt * shrinking * flow.grid().cell_volume(), air.atmosphere);
      pocket.seen = std::max(pocket.volume - unseen, pocket.seen / 2);
      const double change = (shrinking - inflow * sums_[k][1]) * step.natural / step.kick();
      swing = (std::abs(shrinking) + std::abs(change)) * step.natural * flow.grid().cell_volume();
    }
  }

  /// After that: the greatest angular frequency that the steps should follow. A small pocket counts only if a natural
  /// step could load it with a hundredth of the water's kinetic energy, so that stray bubbles cost no steps.
  template <Precision Real>
  [[nodiscard]] double ringing(const Flow<Dim, Real>& flow, const AirCells<Dim, Real>& air, const Step& step) const {
    const auto energy = [](const ParticleBatch<Dim, Real, false>& p) {
      return join(p.mass() * p.velocity().cwiseProduct(p.velocity()).sum(), p.mass());
    };
    const Vector<double, 2> sums = reduce(flow, energy);
    const double twice_kinetic =
        sums[0] + sums[1] * std::pow(0.1 * flow.grid().cell_size() / std::max(step.natural, step.dt), 2);
    double most = 0;
    for (std::size_t k = 0; k < all_.size(); ++k) {
      const Pocket<Dim>& pocket = air.pockets[k];
      const double twice_stored = pocket.stiffness(air.atmosphere) * all_[k].swing * all_[k].swing;
      if (!pocket.is_small(std::max(pocket.amount / pocket.volume, 1.0)) || twice_stored > 0.01 * twice_kinetic)
        most = std::max(most, ringing_of(pocket, air.atmosphere, flow.materials()[0].liquid().density));
    }
    return most;
  }

 private:
  std::vector<Spring> all_;
  std::vector<Point<2>> sums_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
