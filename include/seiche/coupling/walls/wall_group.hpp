// Walls that move as one, and the particles that touch them in a step.
#pragma once

#include <seiche/coupling/walls/wall_table.hpp>
#include <seiche/geometry/motion/motion.hpp>
#include <seiche/step/loads.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// All walls at rest form one group, so that the corners between them are known. Each that moves is a group of its own.
template <int Dim>
struct WallGroup {
  WallTable<Dim> table;
  Motion<Dim> motion{};
  Pose<Dim> start{};   ///< Of the step.
  Pose<Dim> middle{};  ///< Gives the velocities, as the leapfrog has them.
  Pose<Dim> end{};
  Pose<Dim> last{};  ///< The middle of the step before.

  [[nodiscard]] Point<Dim> drawn(const Point<Dim>& place, const Pose<Dim>& pose) const {
    return motion ? pose.to_drawn(place) : place;
  }
  [[nodiscard]] Point<Dim> velocity(const Point<Dim>& place) const {
    return motion ? middle.velocity_at(place) : Point<Dim>{};
  }
  [[nodiscard]] Point<Dim> acceleration(const Point<Dim>& place) const {
    return motion ? start.acceleration_at(place) : Point<Dim>{};
  }
  [[nodiscard]] WallPlane<Dim> plane(const Point<Dim>& place, const Pose<Dim>& pose) const {
    WallPlane<Dim> found = table.plane(drawn(place, pose));
    if (motion) found.normal = pose.turned(found.normal);
    return found;
  }

  int touches(const Point<Dim>& place, std::array<Touch<Dim>, Dim>& found) const {
    const int count = table.touches(drawn(place, start), found);
    for (int k = 0; motion && k < count; ++k) {
      const Tensor<Dim> rotation = start.rotation;
      found[k].plane.normal = rotation * found[k].plane.normal;
      found[k].divergence = rotation * found[k].divergence;
      found[k].blocked = rotation.turning(found[k].blocked);
    }
    return count;
  }
};

/// What is known, within one step, of the particles of a bin that is near a wall. The first sweep that asks fills it
/// in.
template <int Dim>
struct NearBin {
  struct Touched {
    int lane;
    const WallGroup<Dim>* group;  ///< Null for a body.
    Point<Dim> place;
    Touch<Dim> touch;
    SurfacePoint<Dim> on{};
  };

  std::vector<std::uint64_t> lanes;  ///< For each batch, a bit for each particle within two cells of a wall.
  std::vector<Touched> touches;
  std::vector<std::size_t> ends;  ///< Of each batch's touches.
  std::vector<SurfaceLoad<Dim>> loads;

  void clear() {
    lanes.clear();
    touches.clear();
    ends.clear();
    loads.clear();
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
