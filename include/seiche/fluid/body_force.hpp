// The acceleration of a batch of particles by gravity and the scene's body force.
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

template <int Dim, Precision Real, bool Writable>
Vector<Batch<Real>, Dim> acceleration_of(const Scene<Dim>& scene, const ParticleBatch<Dim, Real, Writable>& p,
                                         double time) {
  Vector<Batch<Real>, Dim> total;
  for (int axis = 0; axis < Dim; ++axis) total[axis] = scene.gravity[axis];
  if (scene.body_force) add_body_force(scene, p, time, total);
  return total;
}

template <int Dim, Precision Real>
double greatest_acceleration(const Flow<Dim, Real>& flow, const Scene<Dim>& scene, double time) {
  const auto square = [&](const ParticleBatch<Dim, Real, false>& p) {
    const Vector<Batch<Real>, Dim> acceleration = acceleration_of(scene, p, time);
    return join(acceleration.cwiseProduct(acceleration).sum());
  };
  return std::sqrt(std::max(reduce<reduction::Max>(flow, square)[0], 0.0));
}

}  // namespace seiche::inline SEICHE_ABI::detail
