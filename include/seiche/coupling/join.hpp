// Makes the participants of a scene.
#pragma once

#include <seiche/coupling/cutting_obstacles.hpp>
#include <seiche/coupling/openings/inlets.hpp>
#include <seiche/coupling/openings/outlets.hpp>
#include <seiche/coupling/solids/particle_bodies.hpp>

#include <concepts>
#include <cstddef>

namespace seiche::inline SEICHE_ABI::detail {

template <Feature Kind, int Dim, Precision Real>
void join_feature(Participants<Dim, Real>& participants, const SharedScene<Dim>& scene) {
  if constexpr (Kind == Feature::outlets) participants.join(Outlets<Dim, Real>{scene}, true);
  if constexpr (Kind == Feature::obstacles) participants.join(CuttingObstacles<Dim, Real>{scene});
  if constexpr (Kind == Feature::particle_bodies) participants.join(ParticleBodies<Dim, Real>{scene});
  if constexpr (Kind == Feature::inlets) participants.join(Inlets<Dim, Real>{scene});
}

/// Returns whether the scene has the feature. A scene knows no precision, so only `double` is spared the others' code.
template <Feature Kind, int Dim, Precision Real>
bool join_if_present(Participants<Dim, Real>& participants, const SharedScene<Dim>& scene) {
  const auto known = scene->features().joins[static_cast<std::size_t>(Kind)];
  if constexpr (std::same_as<Real, double>) {
    if (known != nullptr) known(participants, scene);
  } else {
    if (known != nullptr) join_feature<Kind, Dim, Real>(participants, scene);
  }
  return known != nullptr;
}

template <int Dim, Precision Real>
Participants<Dim, Real> participants_of(const SharedScene<Dim>& scene) {
  Participants<Dim, Real> all;
  join_if_present<Feature::outlets>(all, scene);
  if (!join_if_present<Feature::particle_bodies>(all, scene)) join_if_present<Feature::obstacles>(all, scene);
  if (!join_if_present<Feature::inlets>(all, scene)) all.join(Sides<Dim, Real>{});
  return all;
}

}  // namespace seiche::inline SEICHE_ABI::detail
