// Gauges that move with a rigid or elastic body.
#pragma once

#include <seiche/measure/surface_gauges.hpp>
#include <seiche/structure/elements/elastic_body.hpp>

#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// Of one point of a body.
template <int Dim>
struct PointMotion {
  Point<Dim> displacement{};
  Point<Dim> velocity{};  ///< At the same time; with the papers' schemes, half a sub-step earlier.
};

namespace detail {

template <int Dim>
const Body<Dim>& as_drawn(const Simulation<Dim>& simulation, const Member<Dim>& member) {
  return *simulation.scene().bodies()[&member - detail::members_of(simulation.loads()).data()];
}

/// The point of a body's surface that is drawn within half a cell of `position`.
template <int Dim>
SurfacePoint<Dim> point_on(const Body<Dim>& drawn, const Point<Dim>& position, double cell) {
  const BodySurface<Dim>& surface = drawn.surface();
  SurfacePoint<Dim> found;
  double least = std::numeric_limits<double>::infinity();
  for (int facet = 0; facet < std::ssize(surface.facets); ++facet) {
    if (!touch(box_around<Dim>(surface.corners(facet)), {position, position}, least)) continue;
    const SurfacePoint<Dim> on = nearest_on(surface, facet, position);
    if (const double gap = (on.of(surface, surface.vertices) - position).norm(); gap < least) {
      least = gap;
      found = on;
    }
  }
  if (!(least <= cell / 2))
    fail("a gauge is at ", position, ", ", least, " m from the surface of body '", drawn.name,
         "'; move it to within half a cell");
  return found;
}

}  // namespace detail

/// Follows the point that is drawn at `position`: any of a rigid body, or one on the surface or a node of a rope of
/// another. Without one, it gives the centre of mass of a rigid body, and the mean over the surface of another.
template <int Dim>
PointMotion<Dim> motion_of(const Simulation<Dim>& simulation, std::string_view body,
                           const std::optional<std::type_identity_t<Point<Dim>>>& position = {}) {
  const detail::Member<Dim>& member = detail::member_named(simulation.loads(), body);
  const Body<Dim>& drawn = detail::as_drawn(simulation, member);
  if (position) detail::require_finite("the position of a gauge", *position);
  const double leads = simulation.loads().synchronous ? 1 : 0;
  if (std::optional<Pose<Dim>> pose = member.body->rigid_pose()) {
    const auto lead = std::span{member.lead}.last(Dim + 1);
    pose->velocity += lead[0] * leads;
    for (int k = 0; k < Dim * Dim; ++k) pose->spin(k % Dim, k / Dim) += lead[1 + k / Dim][k % Dim] * leads;
    const Point<Dim> start = position.value_or(pose->centre);
    return {pose->to_world(start) - start, pose->velocity_at(pose->to_world(start))};
  }
  const BodySurface<Dim>& now = member.surface();
  const std::vector<Point<Dim>>& start = drawn.surface().vertices;
  PointMotion<Dim> sum;
  for (std::size_t k = 0; k < start.size(); ++k) {
    const PointMotion<Dim> own{now.vertices[k] - start[k], now.velocities[k] + member.lead[k] * leads};
    if (position && (start[k] - *position).norm() < 1e-6 * member.size()) return own;
    if (now.facets.empty())
      sum = {sum.displacement + own.displacement / start.size(), sum.velocity + own.velocity / start.size()};
  }
  if (!position && now.facets.empty()) return sum;
  double weights = 0;
  const auto add = [&](const detail::SurfacePoint<Dim>& on, double weight) {
    sum.displacement += (on.of(now, now.vertices) - on.of(now, start)) * weight;
    sum.velocity += (on.of(now, now.velocities) + on.of(now, member.lead) * leads) * weight;
    weights += weight;
  };
  if (position) add(detail::point_on(drawn, *position, simulation.scene().domain.cell), 1);
  for (int facet = 0; !position && facet < std::ssize(now.facets); ++facet)
    add({facet, Point<Dim>::Constant(1.0 / Dim)}, detail::area_of<Dim>(drawn.surface().corners(facet)).norm());
  return {sum.displacement / weights, sum.velocity / weights};
}

/// One component of `motion_of`.
template <int Dim>
struct BodyDisplacement {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "m";

  std::string name{};
  std::string on{};
  Point<Dim> direction{};
  std::optional<Point<Dim>> position{};

  double operator()(const Simulation<Dim>& simulation) const {
    return detail::component(motion_of(simulation, on, position).displacement, direction);
  }
};

/// The other.
template <int Dim>
struct BodyVelocity {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "m/s";

  std::string name{};
  std::string on{};
  Point<Dim> direction{};
  std::optional<Point<Dim>> position{};

  double operator()(const Simulation<Dim>& simulation) const {
    return detail::component(motion_of(simulation, on, position).velocity, direction);
  }
};

/// One of the angles of a rigid body, as `Freedoms` defines them.
template <int Dim>
struct BodyAngle {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "deg";

  std::string name{};
  std::string on{};
  int axis = 0;  ///< 0 for the roll, which is all that 2D has, 1 for the pitch and 2 for the yaw.

  double operator()(const Simulation<Dim>& simulation) const {
    detail::require_within("the axis of an angle", axis, 0, Dim == 3 ? 2 : 0);
    const std::optional<Pose<Dim>> pose = simulation.body(on).rigid_pose();
    if (!pose) detail::fail("gauge '", name, "' is on body '", on, "', which is not rigid; use BodyDisplacement there");
    return detail::freedoms_of(*pose).at(3 + axis).value;
  }
};

/// The water's mean pressure on a round sensor, at least a cell wide, that is drawn on a body's surface.
template <int Dim>
struct BodyPressure {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "Pa";

  std::string name{};
  std::string on{};
  Point<Dim> position{};
  double diameter = 0;
  Point<Dim> facing{};  ///< A sheet needs it: the way that the sensor looks, as drawn, which tells the side.

  double operator()(const Simulation<Dim>& simulation) const {
    detail::require_not_negative("the diameter of a gauge", diameter);
    const detail::Member<Dim>& member = detail::member_named(simulation.loads(), on);
    const Body<Dim>& drawn = detail::as_drawn(simulation, member);
    const auto point = detail::point_on(drawn, position, simulation.scene().domain.cell);
    Point<Dim> area = detail::area_of<Dim>(member.surface().corners(point.facet));
    if (member.surface().is_sheet(point.facet)) {
      const Point<Dim> front = detail::area_of<Dim>(drawn.surface().corners(point.facet));
      if (!(std::abs(facing.dot(front)) > 0.1 * facing.norm() * front.norm())) {
        detail::fail("gauge '", name, "' is on a sheet, and its facing is ", facing, "; set that to ",
                     front / front.norm(), " for one side, or to the opposite for the other");
      }
      area = area * facing.dot(front);
    }
    return detail::pressure_about(simulation, detail::owner_named(simulation.scene(), on),
                                  point.of(member.surface(), member.before), area / area.norm(), diameter);
  }
};

/// The pressure of the gas in a chamber of an `ElasticBody`, over the ambient one.
template <int Dim>
  requires(Dim > 1)
struct GasPressure {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = "Pa";

  std::string name{};
  std::string on{};
  std::size_t chamber = 0;

  double operator()(const Simulation<Dim>& simulation) const {
    return simulation.template body<ElasticBody<Dim>>(on).chamber(chamber).pressure;
  }
};

/// The greatest size of a body's contact force in any sub-step of the last step. `Force` gives the mean over it.
template <int Dim>
struct PeakContactForce {
  static constexpr int dimension = Dim;
  static constexpr std::string_view unit = Force<Dim>::unit;

  std::string name{};
  std::string on{};

  double operator()(const Simulation<Dim>& simulation) const {
    const Loads<Dim> loads = simulation.loads();
    const std::size_t number = &detail::member_named(loads, on) - detail::members_of(loads).data();
    return loads.structure->peaks[number];
  }
};

}  // namespace seiche::inline SEICHE_ABI
