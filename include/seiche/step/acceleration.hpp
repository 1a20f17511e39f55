// The acceleration of a batch of particles by gravity, the frame's motion and the scene's body force.
#pragma once

#include <seiche/kernel/reduce.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace seiche::inline SEICHE_ABI {

namespace detail {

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

}  // namespace detail

/// `acceleration(p)` gives that of a batch of particles, at one time.
template <int Dim>
class Acceleration {
 public:
  Acceleration(const Scene<Dim>& scene, double time)
      : scene_{&scene},
        time_{time},
        felt_{detail::apparent_gravity(scene.frame, scene.gravity, scene.domain.origin, time)} {}

  /// Whether it is the same for all particles, and then what it is.
  [[nodiscard]] bool is_uniform() const { return !felt_.turning && !scene_->body_force; }
  [[nodiscard]] const Point<Dim>& uniform() const { return felt_.at_origin; }

  template <Precision Real, bool Writable>
  Vector<Batch<Real>, Dim> operator()(const ParticleBatch<Dim, Real, Writable>& p) const {
    Vector<Batch<Real>, Dim> total;
    for (int axis = 0; axis < Dim; ++axis) total[axis] = felt_.at_origin[axis];
    if (felt_.turning) add_turning(p, total);
    if (scene_->body_force) detail::add_body_force(*scene_, p, time_, total);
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
        total[row] += place[axis] * felt_.of_place[axis][row] + p.velocity()[axis] * felt_.of_velocity[axis][row];
    }
  }

  const Scene<Dim>* scene_;
  double time_;
  ApparentGravity<Dim> felt_;
};

}  // namespace seiche::inline SEICHE_ABI
