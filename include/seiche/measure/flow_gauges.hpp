// Gauges of the water itself. Where there is none, each reads zero.
#pragma once

#include <seiche/measure/surface_gauges.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <map>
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

/// The height above the floor of the topmost surface on the vertical through `position`. Spray, which fills
/// less than half of the space around it, is passed over.
template <int Dim>
struct SurfaceHeight {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "m";

  std::string name{};
  Point<Dim> position{};
  /// If it names a wall, the probe is drawn with that and moves with it, and the height is that above `position`.
  std::string on{};

  double operator()(const Simulation<Dim>& simulation) const {
    constexpr int up = Dim - 1;
    const detail::Store<Dim>& store = store_of(simulation);
    std::map<int, double> filled;  // The water in the layer around each node of the vertical, in cells.
    const auto add = [&](double height, double share) {
      const int below = static_cast<int>(height);
      filled[below] += share * (below + 1 - height);
      filled[below + 1] += share * (height - below);
    };
    on.empty() ? on_grid(store, add) : on_wall(simulation, add);
    std::vector<Point<2>> layers;
    for (const auto& [layer, share] : std::exchange(filled, {})) layers.emplace_back(layer, share);
    for (const Point<2>& part : store.ranks().all_gather(std::move(layers)))
      filled[static_cast<int>(part[0])] += part[1];
    // The water about the top layer that is half full is stacked on the layers below it.
    const auto top =
        std::find_if(filled.rbegin(), filled.rend(), [](const auto& layer) { return layer.second >= 0.5; });
    const int middle = top == filled.rend() ? 0 : top->first;
    double height = std::max(middle - 1.5, 0.0);
    for (int layer = middle - 1; layer <= middle + 2; ++layer) height += filled[layer];
    return height * store.grid.spacing()[up];
  }

 private:
  /// Calls `add(height, share of a cell)` for the particles about the vertical.
  template <class Add>
  void on_grid(const detail::Store<Dim>& store, const Add& add) const {
    Point<Dim> centre = detail::admit_gauge(store, name, position);
    Point<Dim> reach = Point<Dim>::Constant(1.5);
    centre[Dim - 1] = reach[Dim - 1] = store.grid.cells()[Dim - 1] / 2.0;
    detail::for_each_near<Dim>(store, centre, reach, [&](const detail::Slot& slot, const Point<Dim>& offset) {
      double share = store.get(slot, store.volume) / store.grid.cell_volume();
      for (int axis = 0; axis + 1 < Dim; ++axis)
        share *= detail::mirrored_bell(store.grid, axis, centre[axis], offset[axis]);
      add(centre[Dim - 1] + offset[Dim - 1], share);
    });
  }

  /// The same for the wall's own vertical. It takes no images, so it reads low within a cell and a half of a wall.
  template <class Add>
  void on_wall(const Simulation<Dim>& simulation, const Add& add) const {
    const detail::Store<Dim>& store = store_of(simulation);
    const Pose<Dim> pose =
        detail::pose_of_owner(simulation.scene(), detail::owner_named(simulation.scene(), on), simulation.time());
    detail::admit_gauge(store, name, pose.to_world(position));
    const Point<Dim> half = pose.turned(Point<Dim>::Unit(Dim - 1)) * (store.grid.domain().size.norm() / 2);
    const Point<Dim> centre = store.grid.to_cells(pose.to_world(position) + half);
    const Point<Dim> reach = half.cwiseMax(-half).cwiseQuotient(store.grid.spacing()) + Point<Dim>::Constant(2.5);
    detail::for_each_near<Dim>(store, centre, reach, [&](const detail::Slot& slot, const Point<Dim>& /*offset*/) {
      const Point<Dim> offset = (pose.to_drawn(store.position(slot)) - position).cwiseQuotient(store.grid.spacing());
      double share = store.get(slot, store.volume) / store.grid.cell_volume();
      for (int axis = 0; axis + 1 < Dim; ++axis) share *= detail::bell(offset[axis]);
      if (share > 0 && offset[Dim - 1] >= 0) add(offset[Dim - 1], share);
    });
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
