// The cavity behind a body that enters the water fast: its radius in a run, and that of Logvinovich's principle.
#pragma once

#include <seiche/measure/water_surface.hpp>
#include <seiche/structure/rigid/inertia.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Each section grows by itself once the body has passed it (Li 2022, Eqs. A.1 to A.5, corrected). The speed is
/// constant, the path is straight, and the cavity is open to the air.
struct Logvinovich {
  double radius = 0;   ///< Of the body, where the water leaves it.
  double speed = 0;    ///< In m/s.
  double drag = 0.83;  ///< The coefficient, on the section of that radius.
  double path = 0;     ///< How far the body has come under water.
  double angle = 90;   ///< Of the path from the level, in degrees.
  double gravity = 9.8;
  double constant = 2;  ///< The empirical a, which lies from 2 to 2.5.

  /// So far behind the body; zero where the cavity has closed.
  [[nodiscard]] double radius_at(double behind) const {
    detail::require_positive("the radius of a cavity's body", radius);
    detail::require_positive("its speed", speed);
    detail::require_positive("its drag", drag);
    detail::require_positive("Logvinovich's constant", constant);
    detail::require_within("the distance behind the body", behind, 0, path);
    const double head = gravity * (path - behind) * std::sin(angle * detail::degree);
    const double closing = 2 * drag / (constant * constant) * head * std::pow(behind / speed, 2);
    return std::sqrt(std::max(radius * radius + 2 * drag * radius * behind / constant - closing, 0.0));
  }
};

/// The radius of the circle as large as the dry part of each section about a straight path. They lie at these
/// `distances` from `start` along `way`. Rays from the path find the water; those that leave the domain first do not
/// count, so half a flow beside a plane of symmetry gives that of the whole. A section in which none finds any has
/// none.
template <int Dim>
  requires(Dim == 3)
std::vector<std::optional<double>> cavity_radii(const Simulation<Dim>& simulation, const Point<3>& start,
                                                const Point<3>& way, const std::vector<double>& distances) {
  constexpr int rays = 32;
  detail::require_finite("the start of a cavity", start);
  detail::require_positive("the length of a cavity's way", way.norm());
  const Domain<3>& domain = simulation.scene().domain;
  const detail::Wetness<Dim> wetness{simulation};
  const Point<3> along = way / way.norm();
  Point<3> first = detail::cross(along, Point<3>::Unit(std::abs(along[1]) < 0.9 ? 1 : 0));
  first = first / first.norm();
  std::vector<std::optional<double>> radii;
  for (const double distance : distances) {
    double squares = 0;
    int count = 0;
    for (int ray = 0; ray < rays; ++ray) {
      const double angle = (ray + 0.5) * 2 * std::numbers::pi / rays;
      const Point<3> step =
          (first * std::cos(angle) + detail::cross(along, first) * std::sin(angle)) * (domain.cell / 8);
      double last = 0;
      for (int steps = 1; domain.box().distance(start + along * distance + step * steps) < 0; ++steps) {
        const double share = wetness.at(start + along * distance + step * steps);
        if (share > 0.5) {
          squares += steps == 1 ? 0 : std::pow((steps - (share - 0.5) / (share - last)) * step.norm(), 2);
          ++count;
          break;
        }
        last = share;
      }
    }
    radii.push_back(count > 0 ? std::optional{std::sqrt(squares / count)} : std::nullopt);
  }
  return radii;
}

}  // namespace seiche::inline SEICHE_ABI
