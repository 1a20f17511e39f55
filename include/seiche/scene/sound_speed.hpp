// The sound speed of a liquid that is given none.
#pragma once

#include <seiche/geometry/region/even_points.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace seiche::inline SEICHE_ABI::detail {

/// What drives a scene's water at the start: the greatest height that it can fall from, and the greatest speed.
template <int Dim>
class Drive {
 public:
  explicit Drive(const Scene<Dim>& scene) : scene_{&scene}, tank_{scene.domain.box()}, gravity_{scene.gravity} {
    for (int axis = 0; axis < Dim; ++axis) {
      if (scene.domain.is_periodic(axis)) gravity_[axis] = 0;
      floor_[axis] = gravity_[axis] < 0 ? tank_.low[axis] : tank_.high[axis];
      add_speed(std::max(scene.domain.low[axis].velocity.norm(), scene.domain.high[axis].velocity.norm()));
    }
    for (const Fill<Dim>& fill : scene.fills()) add(fill);
    for (const Inlet<Dim>& inlet : scene.inlets()) add(inlet);
    for (const Wall<Dim>& wall : scene.walls()) add_speed(wall.motion.at(0).velocity.norm());
    for (const AnyBody<Dim>& body : scene.bodies()) {
      for (const Point<Dim>& velocity : body->surface().velocities) add_speed(velocity.norm());
      add_height(
          std::ranges::max(body->surface().vertices, {}, [&](const Point<Dim>& vertex) { return gravity_.dot(vertex); })
              .cwiseMax(tank_.low)
              .cwiseMin(tank_.high));
    }
  }

  /// That of the front of a dam break of this height, or the speed itself if that is more.
  [[nodiscard]] double speed() const { return std::max(2 * std::sqrt(head_), speed_); }

 private:
  static constexpr int samples = 1024;

  void add_speed(double speed) { speed_ = std::isfinite(speed) ? std::max(speed_, speed) : speed_; }
  void add_height(const Point<Dim>& place) { head_ = std::max(head_, gravity_.dot(floor_ - place)); }

  [[nodiscard]] Point<Dim> sample(const Box<Dim>& bounds, int k) const {
    const auto within = [&](const Point<Dim>& point) -> Point<Dim> {
      return point.cwiseMax(tank_.low).cwiseMin(tank_.high);
    };
    return even_point<Dim>({within(bounds.low), within(bounds.high)}, k);
  }

  void add(const Fill<Dim>& fill) {
    const double density = scene_->materials()[fill.material].liquid().density;
    for (int k = 0; k < samples; ++k) {
      const Point<Dim> place = sample(fill.region.bounds(), k);
      const auto covers = [&](const Wall<Dim>& wall) { return wall.region.contains(place); };
      if (!fill.region.contains(place) || std::ranges::any_of(scene_->walls(), covers)) continue;
      add_height(place);
      if (fill.start.velocity) add_speed(fill.start.velocity(place).norm());
      if (fill.start.pressure) add_speed(std::sqrt(std::abs(fill.start.pressure(place)) / density));
    }
  }

  void add(const Inlet<Dim>& inlet) {
    for (int k = 0; k < samples; ++k) {
      Point<Dim> place = sample(inlet.region.bounds(), k);
      place[inlet.axis] = (inlet.end == End::low ? tank_.low : tank_.high)[inlet.axis];
      if (inlet.region.distance(place) > 0 || place[Dim - 1] - tank_.low[Dim - 1] > inlet.depth(inlet.start)) continue;
      add_height(place);
      add_speed(inlet.velocity(place, inlet.start).norm());
    }
  }

  const Scene<Dim>* scene_;
  Box<Dim> tank_;
  Point<Dim> gravity_;
  Point<Dim> floor_;  ///< The lowest corner of the domain.
  double head_ = 0;   ///< Gravity times the height.
  double speed_ = 0;
};

/// The scene with its liquids as a solver treats them. One with sound gives those that have no speed ten times that of
/// the flow. It is rounded up to a quarter of an octave, so that it does not turn on the last digits of the scene.
template <int Dim>
[[gnu::cold]] Scene<Dim> ready_for_solver(const Scene<Dim>& given, bool compressible) {
  Scene<Dim> scene = with_compression(given, compressible);
  scene.check();
  const bool open = compressible && std::ranges::any_of(scene.materials(), &Material::follows_scene);
  const double wanted = std::max(open ? 10 * Drive<Dim>{scene}.speed() / Liquid::least_speed : 0, 1.0);
  return with_sound_speed(scene,
                          std::round(Liquid::least_speed * std::exp2(std::ceil(4 * std::log2(wanted) - 1e-6) / 4)));
}

}  // namespace seiche::inline SEICHE_ABI::detail
