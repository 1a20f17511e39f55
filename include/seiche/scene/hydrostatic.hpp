// The pressure of water at rest: the weight of the column of liquids above a point.
#pragma once

#include <seiche/scene/scene.hpp>

#include <cmath>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

inline constexpr int no_fill = -1;

/// The last fill that holds `point`.
template <int Dim>
int fill_at(const Scene<Dim>& scene, const Point<Dim>& point) {
  for (int fill = static_cast<int>(scene.fills().size()) - 1; fill >= 0; --fill) {
    if (scene.fills()[fill].region.contains(point)) return fill;
  }
  return no_fill;
}

/// Climbs against gravity in steps of the particles' spacing, so that each particle of a column carries
/// exactly those above it. Gravity along a periodic axis drives a flow and builds no pressure.
template <int Dim>
class Hydrostatic {
 public:
  explicit Hydrostatic(const Scene<Dim>& scene) : scene_{&scene}, box_{scene.domain.box()}, gravity_{scene.gravity} {
    for (int axis = 0; axis < Dim; ++axis) {
      if (scene.domain.is_periodic(axis)) gravity_[axis] = 0;
    }
    if (gravity_.norm() > 0) step_ = -gravity_ / gravity_.cwiseQuotient(scene.particle_spacing()).norm();
  }

  [[nodiscard]] const Point<Dim>& gravity() const { return gravity_; }

  /// The pressure at `point`, which is in the liquid `material`.
  double operator()(const Point<Dim>& point, int material) {
    if (gravity_.norm() == 0) return 0;
    layers_.assign(1, {material, 0.5});
    for (int climbed = 0; layers_.back().first != no_fill;) {
      const auto same = [&](int steps) {
        return material_at(point + (climbed + steps) * step_) == layers_.back().first;
      };
      const int stride = same(scene_->per_axis) ? scene_->per_axis : 1;
      if (stride == 1 && !same(1)) layers_.emplace_back(material_at(point + (climbed + 1) * step_), 0);
      layers_.back().second += stride;
      climbed += stride;
    }
    double pressure = 0;
    for (auto layer = layers_.rbegin() + 1; layer != layers_.rend(); ++layer) {
      pressure = descend(scene_->materials()[layer->first], pressure, layer->second * step_.norm());
    }
    return pressure;
  }

 private:
  [[nodiscard]] int material_at(const Point<Dim>& point) const {
    const int fill = box_.distance(point) < 0 ? fill_at(*scene_, point) : no_fill;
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
  Box<Dim> box_;
  Point<Dim> gravity_;
  Point<Dim> step_;
  std::vector<std::pair<int, double>> layers_;  ///< Going up: a material, and its depth in steps.
};

}  // namespace seiche::inline SEICHE_ABI::detail
