// The pressure of water at rest: the weight of the column of liquids above a point.
#pragma once

#include <seiche/scene/filled_part.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Climbs against gravity in steps of the particles' spacing, so that each particle of a column carries
/// exactly those above it. Gravity along a periodic axis drives a flow and builds no pressure, and neither does a drop
/// in the air.
template <int Dim>
class Hydrostatic {
 public:
  Hydrostatic(const Scene<Dim>& scene, const PlacedWalls<Dim>& walls)
      : scene_{&scene},
        walls_{&walls},
        sites_{scene.domain.origin + scene.particle_spacing() / 2,
               scene.domain.box().high - scene.particle_spacing() / 2},
        gravity_{scene.frame.at(0).turned_back(scene.gravity)} {
    for (int axis = 0; axis < Dim; ++axis) {
      if (scene.domain.is_periodic(axis)) gravity_[axis] = 0;
    }
    for (const AnyBody<Dim>& body : scene.bodies()) {
      if (body->surface().has_sheets()) sheets_.push_back(body->surface().bounds());
    }
    if (gravity_.norm() > 0) step_ = -gravity_ / gravity_.cwiseQuotient(scene.particle_spacing()).norm();
  }

  [[nodiscard]] const Point<Dim>& gravity() const { return gravity_; }

  /// Whether gravity presses the water at `point` on anything.
  [[nodiscard]] bool rests(const Point<Dim>& point) { return gravity_.norm() > 0 && !falls(point); }

  /// The pressure at `point`, which is in the liquid `material`.
  double operator()(const Point<Dim>& point, int material) {
    if (gravity_.norm() == 0) return 0;
    // A climb serves the points above it in its first layer too, or filling would grow faster than the particles.
    std::array<double, Dim> vertical{};
    for (int axis = 0; axis < Dim; ++axis) vertical[axis] = gravity_[axis] == 0 ? point[axis] : 0;
    Climb& known = climbs_[vertical];
    double above = step_.dot(point - known.start) / step_.norm();
    const bool upright = std::count(gravity_.data(), gravity_.data() + Dim, 0.0) == Dim - 1;
    if (!upright || known.layers.empty() || known.layers[0].first != material || above < 0 ||
        above > known.layers[0].second) {
      known.start = point;
      find_layers(point, material, known.layers);
      known.falls = falls(point);
      above = 0;
    }
    if (known.falls) return 0;
    double pressure = 0;
    for (std::size_t k = known.layers.size(); k-- > 0;) {
      const auto [liquid, depth] = known.layers[k];
      pressure = descend(scene_->materials()[liquid], pressure, k == 0 ? depth - above : depth);
    }
    return pressure;
  }

 private:
  /// Going up: a material, and its depth.
  using Layers = std::vector<std::pair<int, double>>;

  struct Climb {
    Point<Dim> start;
    Layers layers;
    bool falls = false;
  };

  /// Whether the water at `point` rests on nothing. If air lies straight below, it looks for a way down through the
  /// water, from cell to cell.
  [[nodiscard]] bool falls(const Point<Dim>& point) {
    const Domain<Dim>& domain = scene_->domain;
    const Point<Dim> down = step_ * -scene_->per_axis;
    const auto is_water = [&](const Point<Dim>& place) {
      return domain.box().distance(place) < 0 && fill_at(*scene_, place) != no_fill;
    };
    const auto bears = [&](const Point<Dim>& place) {
      bool found = (*walls_)(place) < domain.cell / 2;
      for_each_face<Dim>([&](int axis, End end) {
        const double beyond =
            sign_of(end) * (place[axis] - (end == End::low ? domain.origin : domain.box().high)[axis]);
        found = found || (beyond >= 0 && domain.side(axis, end).is_wall());
      });
      return found ||
             std::ranges::any_of(sheets_, [&](const Box<Dim>& box) { return box.distance(place) < domain.cell; });
    };
    Point<Dim> foot = point;
    while (is_water(foot + down) && !bears(foot + down)) foot += down;
    if (bears(foot + down)) return false;

    const auto cell_of = [&](const Point<Dim>& place) {
      std::array<std::int64_t, Dim> cell{};
      for (int axis = 0; axis < Dim; ++axis)
        cell[axis] = std::floor((place[axis] - domain.origin[axis]) / domain.spacing()[axis]);
      return cell;
    };
    const auto [start, is_new] = searches_.try_emplace(cell_of(foot), verdicts_.size());
    if (!is_new) return verdicts_[start->second];
    std::optional<bool> verdict;
    for (std::vector<Point<Dim>> open{foot}; !open.empty() && !verdict;) {
      const Point<Dim> here = open.back();
      open.pop_back();
      if (bears(here + down)) verdict = false;
      for_each_face<Dim>([&](int axis, End end) {
        const Point<Dim> next = here + Point<Dim>::Unit(axis) * (sign_of(end) * domain.spacing()[axis]);
        if (!is_water(next)) return;
        const auto [search, first] = searches_.try_emplace(cell_of(next), verdicts_.size());
        if (first) open.push_back(next);
        if (search->second < verdicts_.size() && !verdict) verdict = verdicts_[search->second];
      });
    }
    verdicts_.push_back(verdict.value_or(true));
    return verdicts_.back();
  }

  void find_layers(const Point<Dim>& point, int material, Layers& layers) const {
    const double rise = step_.norm();
    const auto height_gained = [&](const Point<Dim>& from, const Point<Dim>& to) {
      return step_.dot(to - from) / rise;
    };
    layers.assign(1, {material, rise / 2});
    for (Point<Dim> here = point;;) {
      Point<Dim> next = climb(here, scene_->per_axis);
      if (material_at(next) != layers.back().first) {
        next = climb(here, 1);
        const int found = material_at(next);
        if (found == no_fill) {
          layers.back().second += share_filled(here, next) * height_gained(here, next) - rise / 2;
          break;
        }
        if (found != layers.back().first) layers.emplace_back(found, 0);
      }
      if (height_gained(here, next) < 1e-3 * rise) break;  // Under the lid.
      layers.back().second += height_gained(here, next);
      here = next;
    }
  }

  /// Of the way from a point in the water to one that is not, to a millionth.
  [[nodiscard]] double share_filled(const Point<Dim>& from, const Point<Dim>& to) const {
    double share = 0;
    for (int halving = 1; halving <= 20; ++halving) {
      const double further = share + std::ldexp(1.0, -halving);
      if (material_at(from + (to - from) * further) != no_fill) share = further;
    }
    return share;
  }

  /// Under a tilted gravity, it goes on along a side that it meets; and along a wall, where the fill ends at one.
  [[nodiscard]] Point<Dim> climb(const Point<Dim>& from, int steps) const {
    Point<Dim> next = (from + steps * step_).cwiseMax(sites_.low).cwiseMin(sites_.high);
    if ((scene_->walls().empty() && scene_->bodies().empty()) || material_at(next) != no_fill) return next;
    const double depth = step_.norm() / 4 - (*walls_)(next);
    return depth > 0 ? next + normal_of(*walls_, next, step_.norm() / 100) * depth : next;
  }

  [[nodiscard]] int material_at(const Point<Dim>& point) const {
    const int fill = last_fill_at(*scene_, point, false);  // A body starts without stress, and adds no weight.
    return fill == no_fill ? no_fill : scene_->fills()[fill].material;
  }

  /// Integrates dp = rho(p) g dz by Kutta's third-order rule; the density varies by a few per cent at most.
  [[nodiscard]] double descend(const Material& material, double pressure, double depth) const {
    const auto rise = [&](double at) {
      const double volume = material.specific_volume(at);
      if (!(volume * material.liquid().density > 0.5)) {
        fail("sound_speed is ", material.liquid().sound_speed, " m/s, so low that ", depth,
             " m of liquid would crush itself; raise it to about ", 10 * std::sqrt(gravity_.norm() * depth),
             " m/s or more");
      }
      return gravity_.norm() * depth / volume;
    };
    const double first = rise(pressure);
    const double middle = rise(pressure + first / 2);
    return pressure + (first + 4 * middle + rise(pressure - first + 2 * middle)) / 6;
  }

  const Scene<Dim>* scene_;
  const PlacedWalls<Dim>* walls_;
  Box<Dim> sites_;  ///< Between the outermost sites of the lattice.
  Point<Dim> gravity_;
  Point<Dim> step_;
  std::vector<Box<Dim>> sheets_;                                   ///< The bounds of the bodies that have any.
  std::map<std::array<double, Dim>, Climb> climbs_;                ///< The last on each vertical.
  std::map<std::array<std::int64_t, Dim>, std::size_t> searches_;  ///< That which has reached each cell.
  std::vector<bool> verdicts_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
