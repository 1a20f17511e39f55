// The code that only some scenes need. A program compiles it where it adds such a thing to a scene.
#pragma once

#include <seiche/geometry/region/domain.hpp>
#include <seiche/scene/body.hpp>
#include <seiche/scene/wall.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
class Scene;
template <int Dim, Precision Real>
class Participants;

namespace detail {

template <int Dim>
using SharedScene = std::shared_ptr<const Scene<Dim>>;

/// Each has a participant. That of the bodies of particles is that of the obstacles too.
enum class Feature : std::uint8_t { outlets, obstacles, particle_bodies, inlets };

/// Defined in coupling/join.hpp.
template <Feature Kind, int Dim, Precision Real>
void join_feature(Participants<Dim, Real>& participants, const SharedScene<Dim>& scene);

/// Defined in scene/placed_walls.hpp and scene/thickened_wall.hpp.
template <int Dim>
Region<Dim> place_wall(const Wall<Dim>& wall, const Domain<Dim>& domain, double time);
template <int Dim>
std::vector<Region<Dim>> thicken_walls(const Scene<Dim>& scene);
template <int Dim>
Region<Dim> place_body(const Body<Dim>& body, const Domain<Dim>& domain);
template <int Dim>
std::vector<std::string> warn_of_obstacles(const Scene<Dim>& scene);

/// Each is null until the scene needs it.
template <int Dim>
struct Features {
  std::array<void (*)(Participants<Dim, double>&, const SharedScene<Dim>&), 4> joins{};
  decltype(&place_wall<Dim>) wall_region = nullptr;
  decltype(&thicken_walls<Dim>) thicken = nullptr;
  decltype(&place_body<Dim>) body_region = nullptr;
  decltype(&warn_of_obstacles<Dim>) warnings = nullptr;

  template <Feature Kind>
  void need() {
    joins[static_cast<std::size_t>(Kind)] = &join_feature<Kind, Dim, double>;
    if constexpr (Kind == Feature::obstacles) warnings = &warn_of_obstacles<Dim>;
  }
};

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
