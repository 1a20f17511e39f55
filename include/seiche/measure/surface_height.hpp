// The gauge of the water's level.
#pragma once

#include <seiche/archive/digest.hpp>
#include <seiche/measure/surface_gauges.hpp>
#include <seiche/numerics/depth.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The walls and bodies about the vertical of a probe, weighted across it as the water is. Heights are in cells.
template <int Dim>
class SolidsAtProbe {
 public:
  /// The probe rises from `foot`, as it is drawn on something with this `pose`.
  SolidsAtProbe(const Simulation<Dim>& simulation, const Pose<Dim>& pose, const Point<Dim>& foot)
      : scene_{&simulation.scene()}, members_{members_of(simulation.loads())}, pose_{pose}, foot_{foot} {
    for (int k = 0; k < std::ssize(scene_->walls()); ++k)
      walls_.emplace_back(&scene_->wetted_walls()[k].region, pose_of_owner(*scene_, k, simulation.time()));
  }

  /// Their share of the layer about a node.
  [[nodiscard]] double share_of(int layer) const {
    double sum = 0;
    climb(layer - 1, layer + 1, [&](double height, double solid) {
      sum += solid * (1 - std::abs(height - layer));
      return true;
    });
    return sum;
  }

  /// How much of them stands in water that would reach `level` without them. The layers count from that above `from`.
  [[nodiscard]] double displacement(int from, int to, double level) const {
    constexpr double slack = 0.05;  // So that water under a ceiling does not climb through it.
    double sum = 0;
    climb(from, to, [&](double height, double solid) {
      sum += solid * std::min(height - from, 1.0);
      return height < level + sum - (solid > 0 ? slack : 0);
    });
    return sum;
  }

 private:
  /// Calls `visit(height, their volume in a thin slice there)` from below, until that returns false.
  template <class Visit>
  void climb(int from, int to, const Visit& visit) const {
    constexpr int slices = 32;
    constexpr int across = Dim == 3 ? 16 : Dim == 2 ? 8 : 1;
    if (!come_near(place_of(Point<Dim>::Unit(Dim - 1) * (from + to) / 2), to - from + 2.0)) return;
    for (int slice = std::max(from, 0) * slices; slice < to * slices; ++slice) {
      const double height = (slice + 0.5) / slices;
      double solid = 0;
      for (int k = slice * across; k < (slice + 1) * across; ++k) {
        const auto offset = Point<Dim>::from(
            [&](int axis) { return axis + 1 < Dim ? depth_at_fraction(even_sample(k, axis)) : height; });
        solid += contain(place_of(offset)) ? 1.0 / (slices * across) : 0;
      }
      if (!visit(height, solid)) return;
    }
  }

  [[nodiscard]] Point<Dim> place_of(const Point<Dim>& offset) const {
    const Box<Dim> tank = scene_->domain.box();
    return pose_.to_world(foot_ + offset.cwiseProduct(scene_->domain.spacing())).cwiseMax(tank.low).cwiseMin(tank.high);
  }

  [[nodiscard]] bool come_near(const Point<Dim>& place, double cells) const {
    const double reach = cells * scene_->domain.cell;
    for (const auto& [region, pose] : walls_) {
      const Point<Dim> drawn = pose.to_drawn(place);
      if ((trust_of(*region) == Trust::sign ? region->bounds().distance(drawn) : region->distance(drawn)) < reach)
        return true;
    }
    return std::ranges::any_of(
        members_, [&](const Member<Dim>& member) { return member.search.bounds().distance(place) < reach; });
  }

  [[nodiscard]] bool contain(const Point<Dim>& place) const {
    for (const auto& [region, pose] : walls_) {
      if (region->contains(pose.to_drawn(place))) return true;
    }
    return std::ranges::any_of(members_, [&](const Member<Dim>& member) {
      const auto foot =
          member.search.nearest(member.surface(), place, 3 * scene_->domain.cell, closed_facets, anywhere);
      return foot && foot->distance < 0;
    });
  }

  const Scene<Dim>* scene_;
  std::span<const Member<Dim>> members_;
  Pose<Dim> pose_;
  Point<Dim> foot_;
  std::vector<std::pair<const Region<Dim>*, Pose<Dim>>> walls_;
};

}  // namespace detail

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
    Point<Dim> foot = position;
    if (on.empty()) foot[up] = store.grid.domain().origin[up];
    const detail::SolidsAtProbe<Dim> solids{simulation, pose_of_probe(simulation), foot};
    // The water about the top layer that is half full is stacked on the layers below it, and among the solids.
    const auto top = std::find_if(filled.rbegin(), filled.rend(), [&](const auto& layer) {
      return layer.second >= 0.5 || (layer.second > 0.1 && layer.second >= (1 - solids.share_of(layer.first)) / 2);
    });
    const bool found = top != filled.rend();
    const int middle = found ? top->first : 0;
    double height = std::max(middle - 1.5, 0.0);
    for (int layer = middle - 1; layer <= middle + 2; ++layer) height += filled[layer];
    // The lowest of them is full if the next is to take its place, and the particles' noise in it must not make a jump.
    if (middle >= 2)
      height += std::min(2 * filled[middle + 1], 1.0) * (1 - solids.share_of(middle - 1) - filled[middle - 1]);
    if (found) height += solids.displacement(middle - 2, filled[middle + 2] > 0.02 ? middle + 2 : middle + 1, height);
    return height * store.grid.spacing()[up];
  }

 private:
  [[nodiscard]] Pose<Dim> pose_of_probe(const Simulation<Dim>& simulation) const {
    const Scene<Dim>& scene = simulation.scene();
    return on.empty() ? Pose<Dim>{} : detail::pose_of_owner(scene, detail::owner_named(scene, on), simulation.time());
  }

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

  /// The same for the wall's own vertical.
  template <class Add>
  void on_wall(const Simulation<Dim>& simulation, const Add& add) const {
    const detail::Store<Dim>& store = store_of(simulation);
    const Pose<Dim> pose = pose_of_probe(simulation);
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

}  // namespace seiche::inline SEICHE_ABI
