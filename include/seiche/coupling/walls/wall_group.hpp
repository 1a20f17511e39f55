// Walls that move as one, and the particles that touch them in a step.
#pragma once

#include <seiche/coupling/walls/wall_table.hpp>
#include <seiche/geometry/motion/motion.hpp>
#include <seiche/scene/placed_walls.hpp>
#include <seiche/step/loads.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// The nearest of some walls, and its distance up to `reach` cells.
template <int Dim>
class NearestWall {
 public:
  static constexpr double reach = 16;

  /// The walls with these `numbers`, which all rest or all move alike.
  [[gnu::cold]] NearestWall(const Scene<Dim>& scene, std::vector<int> numbers)
      : numbers_{std::move(numbers)}, domain_{scene.domain} {
    for (const int k : numbers_) regions_.push_back(measured(scene.wetted_walls()[k], domain_));
    directory_.assign(domain_.box(), reach * domain_.cell, regions_.size(),
                      [&](std::size_t k) { return regions_[k].bounds(); });
  }

  WallPlane<Dim> operator()(const Point<Dim>& point) const {
    WallPlane<Dim> found{reach * domain_.cell, numbers_[0]};
    for (const int k : directory_.near(folded(point, domain_), 0)) {
      const double distance = regions_[k].distance(point);
      if (!std::isfinite(distance))
        fail("the distance from ", point, " to a wall is ", distance, "; give its region a finite one everywhere");
      if (distance < found.distance) found = {distance, numbers_[k]};
    }
    return found;
  }

 private:
  std::vector<int> numbers_;
  std::vector<Region<Dim>> regions_;
  Domain<Dim> domain_;
  Directory<Dim> directory_;
};

/// All walls at rest form one group, so that the corners between them are known. Each that moves is a group of its own.
template <int Dim>
struct WallGroup {
  WallTable<Dim> table;
  Motion<Dim> motion{};
  Box<Dim> bounds = Box<Dim>::everywhere();  ///< As drawn.
  Pose<Dim> start{};                         ///< Of the step.
  Pose<Dim> middle{};                        ///< Gives the velocities, as the leapfrog has them.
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

  std::span<const int> groups;       ///< Those that it may be near.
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
