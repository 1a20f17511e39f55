// The acceleration of a batch of particles by gravity, the frame's motion and the scene's body force.
#pragma once

#include <seiche/scene/scene.hpp>
#include <seiche/transfer/reduce.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim, Precision Real, bool Writable>
[[gnu::noinline]] void add_body_force(const Scene<Dim>& scene, const ParticleBatch<Dim, Real, Writable>& p, double time,
                                      Vector<Batch<Real>, Dim>& total) {
  std::array<Point<Dim>, lanes<Real>> positions;
  std::array<Point<Dim>, lanes<Real>> values;
  for (int lane = 0; lane < p.count(); ++lane) {
    const Particle<Dim> particle = p.particle(lane);
    positions[lane] = particle.position;
    values[lane] = particle.velocity;
  }
  scene.body_force(positions, std::span{values}.first(p.count()), time);
  for (int lane = 0; lane < p.count(); ++lane) {
    if (values[lane].allFinite()) continue;
    fail<Breakdown>("the body force on particle ", p.particle(lane).id, " at ", positions[lane], " is ", values[lane],
                    "; it must return finite numbers");
  }
  for (int axis = 0; axis < Dim; ++axis) {
    for (int lane = 0; lane < p.count(); ++lane) total[axis][lane] += static_cast<Real>(values[lane][axis]);
  }
}

/// Lives for one step.
template <int Dim>
class Acceleration {
 public:
  [[gnu::noinline]] Acceleration(const Scene<Dim>& scene, double time)
      : scene_{&scene}, time_{time}, uniform_{scene.gravity} {
    if (!scene.frame) return;
    const Pose<Dim> pose = scene.frame.at(time);
    const Point<Dim> corner = pose.to_world(scene.domain.origin);
    uniform_ = pose.turned_back(scene.gravity - pose.acceleration_at(corner));
    for (int axis = 0; axis < Dim; ++axis) {
      const Point<Dim> way = pose.turned(Point<Dim>::Unit(axis));
      const Point<Dim> swing = times(pose.spin, way);
      of_place_[axis] = -pose.turned_back(times(pose.spin_rate, way) + times(pose.spin, swing));
      of_velocity_[axis] = pose.turned_back(swing) * -2;
      turning_ = turning_ || of_place_[axis].norm() > 0;
    }
  }

  /// Whether it is the same for all particles, and then what it is.
  [[nodiscard]] bool is_uniform() const { return !turning_ && !scene_->body_force; }
  [[nodiscard]] const Point<Dim>& uniform() const { return uniform_; }

  template <Precision Real, bool Writable>
  Vector<Batch<Real>, Dim> operator()(const ParticleBatch<Dim, Real, Writable>& p) const {
    Vector<Batch<Real>, Dim> total;
    for (int axis = 0; axis < Dim; ++axis) total[axis] = uniform_[axis];
    if (turning_) add_turning(p, total);
    if (scene_->body_force) add_body_force(*scene_, p, time_, total);
    return total;
  }

  template <Precision Real>
  [[nodiscard]] double greatest(const Flow<Dim, Real>& flow) const {
    const auto square = [&](const ParticleBatch<Dim, Real, false>& p) {
      const Vector<Batch<Real>, Dim> acceleration = (*this)(p);
      return join(acceleration.cwiseProduct(acceleration).sum());
    };
    return std::sqrt(std::max(reduce<reduction::Max>(flow, square)[0], 0.0));
  }

 private:
  template <Precision Real, bool Writable>
  [[gnu::noinline]] void add_turning(const ParticleBatch<Dim, Real, Writable>& p,
                                     Vector<Batch<Real>, Dim>& total) const {
    const Vector<Batch<Real>, Dim> place = p.position_in_domain();
    for (int axis = 0; axis < Dim; ++axis) {
      for (int row = 0; row < Dim; ++row)
        total[row] += place[axis] * of_place_[axis][row] + p.velocity()[axis] * of_velocity_[axis][row];
    }
  }

  const Scene<Dim>* scene_;
  double time_;
  Point<Dim> uniform_;                         ///< At the domain's low corner.
  std::array<Point<Dim>, Dim> of_place_{};     ///< The Euler and centrifugal parts, for a metre along each axis.
  std::array<Point<Dim>, Dim> of_velocity_{};  ///< The Coriolis part.
  bool turning_ = false;
};

}  // namespace seiche::inline SEICHE_ABI::detail
