// Gravity as it is felt in a frame that moves: less the frame's acceleration, with the forces of its turning.
#pragma once

#include <seiche/geometry/motion/motion.hpp>

#include <array>

namespace seiche::inline SEICHE_ABI {

/// The acceleration of a free point, which is linear in its place and its velocity.
template <int Dim>
struct ApparentGravity {
  Point<Dim> at_origin{};
  Point<Dim> origin{};
  std::array<Point<Dim>, Dim> of_place{};     ///< The Euler and centrifugal parts, for a metre along each axis.
  std::array<Point<Dim>, Dim> of_velocity{};  ///< The Coriolis part.
  bool turning = false;                       ///< Whether any of those two is not zero.

  [[nodiscard]] Point<Dim> at(const Point<Dim>& place, const Point<Dim>& velocity) const {
    Point<Dim> total = at_origin;
    for (int axis = 0; turning && axis < Dim; ++axis)
      total = total + of_place[axis] * (place[axis] - origin[axis]) + of_velocity[axis] * velocity[axis];
    return total;
  }
};

namespace detail {

/// `gravity` is along the world's axes.
template <int Dim>
[[gnu::noinline]] ApparentGravity<Dim> apparent_gravity(const Motion<Dim>& frame, const Point<Dim>& gravity,
                                                        const Point<Dim>& origin, double time) {
  if (!frame) return {gravity, origin};
  const Pose<Dim> pose = frame.at(time);
  ApparentGravity<Dim> felt{pose.turned_back(gravity - pose.acceleration_at(pose.to_world(origin))), origin};
  for (int axis = 0; axis < Dim; ++axis) {
    const Point<Dim> way = pose.turned(Point<Dim>::Unit(axis));
    const Point<Dim> swing = times(pose.spin, way);
    felt.of_place[axis] = -pose.turned_back(times(pose.spin_rate, way) + times(pose.spin, swing));
    felt.of_velocity[axis] = pose.turned_back(swing) * -2;
    felt.turning = felt.turning || felt.of_place[axis].norm() > 0;
  }
  return felt;
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
