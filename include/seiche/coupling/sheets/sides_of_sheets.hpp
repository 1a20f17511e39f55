// Keeps the two sides of the bodies' sheets apart where the explicit solver smooths the pressure.
#pragma once

#include <seiche/coupling/bodies/bodies.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Smoothing across a sheet would move the compression of the water through it, step after step.
/// This lives from step to step only so that a warm step allocates nothing.
template <int Dim>
class SidesOfSheets {
 public:
  /// Calls `smooth()` once for each side that is wet, while the particles of the other weigh nothing.
  template <Precision Real>
  [[gnu::noinline]] void smooth(Flow<Dim, Real>& flow, const Bodies<Dim>& bodies, const std::function<void()>& smooth) {
    beside_.clear();
    bodies.for_each_near_sheets(flow, [&](const ParticleView<Dim, true>& particle) {
      const auto foot = bodies.nearest(particle.position(), 2 * flow.grid().cell_size(), sheet_facets, anywhere);
      if (foot) beside_.push_back({particle, bodies.is_in_front(*foot), particle.volume(), bodies.is_beyond(*foot)});
    });
    const auto is_wet = [&](bool front) {
      return flow.communicator().any(std::ranges::count(beside_, front, &Beside::front) > 0);
    };
    const auto smooth_only = [&](bool front) {
      for (const Beside& each : beside_)
        each.particle.set(flow.volume, each.front == front || each.beyond ? each.volume : 0);
      smooth();
    };
    if (!is_wet(true) || !is_wet(false)) return smooth();
    flow.save(flow.pressure, first_);
    smooth_only(false);
    for (Beside& each : beside_) each.pressure = each.particle.pressure();
    flow.restore(flow.pressure, first_);
    smooth_only(true);
    for (const Beside& each : beside_) {
      each.particle.set(flow.volume, each.volume);
      if (!each.front) each.particle.set(flow.pressure, each.pressure);
    }
  }

 private:
  struct Beside {
    ParticleView<Dim, true> particle;
    bool front;
    double volume;
    bool beyond;  ///< The rim, so that it counts for both sides.
    double pressure = 0;
  };

  std::vector<Beside> beside_;
  ColumnCopy first_;  ///< Of the pressure.
};

}  // namespace seiche::inline SEICHE_ABI::detail
