// Gauges of the water itself. Where there is none, each reads zero.
#pragma once

#include <seiche/measure/surface_gauges.hpp>
#include <seiche/measure/surface_height.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
struct PointPressure {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "Pa";

  std::string name{};
  Point<Dim> position{};

  double operator()(const Simulation<Dim>& simulation) const {
    detail::admit_gauge(store_of(simulation), name, position);
    return simulation.sample(position).pressure;
  }
};

/// The coordinate of the foremost particle towards one end of an axis.
template <int Dim>
struct Front {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "m";

  std::string name{};
  int axis = 0;
  End end = End::high;

  double operator()(const Simulation<Dim>& simulation) const {
    const detail::Store<Dim>& store = store_of(simulation);
    detail::require_within("the axis of a front", axis, 0, Dim - 1);
    if (store.grid.domain().is_periodic(axis)) {
      detail::fail("gauge '", name, "' looks for a front along axis ", axis,
                   ", which is periodic; choose another axis");
    }
    const double sign = end == End::high ? 1 : -1;
    double foremost = -std::numeric_limits<double>::infinity();
    for (const detail::ParticleSet<Dim>& set : store.sets) {
      const auto bound = [&](const detail::Bin<Dim>& bin) {
        return sign * (bin.corner()[axis] + (end == End::high ? bin.high : bin.low)[axis]);
      };
      const auto search = [&](const detail::Bin<Dim>& bin) {
        const double corner = bin.corner()[axis];
        for (std::size_t slot = bin.first; bound(bin) > foremost && slot < bin.first + bin.count; ++slot) {
          foremost = std::max(foremost, sign * (corner + set.columns[0].get(slot, axis)));
        }
      };
      if (!set.bins.empty()) search(*std::ranges::max_element(set.bins, {}, bound));
      std::ranges::for_each(set.bins, search);
    }
    foremost = store.ranks().template reduce<reduction::Max>(foremost);
    return std::isinf(foremost) ? 0 : store.grid.domain().origin[axis] + sign * foremost * store.grid.spacing()[axis];
  }
};

/// Kinetic energy, plus potential energy in gravity from the domain's low corner.
template <int Dim>
struct Energy {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "J" : Dim == 2 ? "J/m" : "J/m²";

  std::string name{};

  double operator()(const Simulation<Dim>& simulation) const {
    const Totals<Dim> totals = simulation.totals();
    return totals.kinetic_energy + totals.potential_energy;
  }
};

/// The sum of the particles' volumes. It does not show particles that crowd; the settled depth does.
template <int Dim>
struct Volume {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Dim == 3 ? "m³" : Dim == 2 ? "m²" : "m";

  std::string name{};

  double operator()(const Simulation<Dim>& simulation) const { return simulation.totals().volume; }
};

}  // namespace seiche::inline SEICHE_ABI
