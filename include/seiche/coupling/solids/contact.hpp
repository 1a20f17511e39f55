// Contact at the nodes that bodies share with each other, with the water or with a wall (Li 2014, section 3).
#pragma once

#include <seiche/coupling/walls/walls.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// What one velocity field has at a node where it may be in contact.
template <int Dim>
struct ContactNode {
  std::size_t node = 0;
  int field = 0;  ///< 0 for the water and what is embedded in it, and k + 1 for body k.
  Point<Dim> place;
  double mass = 0;
  Point<Dim> area;    ///< The sum of V grad N, which points out of the body (Eq. 34).
  double weight = 1;  ///< The share of the node that is no image, and no other rank's.
  /// The body's Young's modulus and its count of particles, or zero for water.
  std::pair<double, std::size_t> rank{};
  double sound_speed = 0;
  double to_other = 0;  ///< How far its particles go on from the node towards the other field there, in m.
  double to_wall = 0;
  // Its `NodalFields`:
  Point<Dim + 1> before{};
  Point<Dim> velocity{};
  Point<Dim> change{};
  Point<Dim> remapped{};
};

/// The normal from one towards the other. The two are made collinear: that of the stiffer counts, or else that of the
/// larger, which is the flatter, or else their mean.
template <int Dim>
Point<Dim> normal_between(const ContactNode<Dim>& from, const ContactNode<Dim>& to) {
  const auto unit = [](const Point<Dim>& vector) { return vector.norm() > 0 ? vector / vector.norm() : vector; };
  return unit(unit(from.area) * (from.rank >= to.rank ? 1 : 0) - unit(to.area) * (to.rank >= from.rank ? 1 : 0));
}

/// Lives for one set of velocities.
template <int Dim>
struct Contact {
  const Scene<Dim>& scene;
  Walls<Dim>& walls;
  Point<Dim> ContactNode<Dim>::* kind;
  double duration;  ///< Of the forces; zero for velocities that were only mapped again, which leave no load.
  bool wide;        ///< Whether the shape joins bodies that are still cells apart, so that their gap must be asked for.

  /// Takes the contacts in the order of their nodes, and then of their fields.
  [[gnu::noinline]] void resolve(std::span<ContactNode<Dim>> all) const {
    for (std::size_t first = 0; first < all.size(); ++first) {
      for (std::size_t second = first + 1; second < all.size() && all[second].node == all[first].node; ++second)
        between(all[first], all[second]);
    }
    for (ContactNode<Dim>& contact : all) {
      if (contact.field > 0 && !walls.empty()) at_wall(contact);
    }
  }

  /// A body meets a wall at the nodes that lie less than so many cells outside it.
  static constexpr double wall_reach = 0.25;

 private:
  /// The speed at which a gap may still close. Contact stops a layer about two cells thick, and doing so in less time
  /// than sound needs to cross it would give a pressure above that of a water hammer.
  [[nodiscard]] double leeway(double gap, double sound_speed) const {
    return std::max(gap / scene.domain.cell - 0.1, 0.0) * sound_speed / 2;
  }

  [[nodiscard]] double friction_of(int field) const {
    return field > 0 ? scene.particle_bodies()[field - 1].friction : 0;
  }

  /// The change of a relative velocity that leaves its approach against `normal` at the `allowed` speed, and ends its
  /// slip as far as Coulomb's law allows (Eqs. 40 and 41, corrected).
  static Point<Dim> stop(const Point<Dim>& relative, const Point<Dim>& normal, double friction, double allowed) {
    const double approach = -relative.dot(normal) - allowed;
    if (!(approach > 0)) return {};
    const Point<Dim> slip = relative - normal * relative.dot(normal);
    return normal * approach - slip * (slip.norm() > friction * approach ? friction * approach / slip.norm() : 1);
  }

  void between(ContactNode<Dim>& one, ContactNode<Dim>& body) const {
    const double allowed =
        wide ? leeway(-one.to_other - body.to_other, std::min(one.sound_speed, body.sound_speed)) : 0;
    const Point<Dim> normal = normal_between(body, one);
    const double friction = std::max(friction_of(one.field), friction_of(body.field));
    const Point<Dim> change = stop((one.*kind) - (body.*kind), normal, friction, allowed);
    const double share = body.mass / (one.mass + body.mass);
    push(one, change * share, -normal, one.to_other, true);
    push(body, change * (share - 1), normal, body.to_other, one.field > 0);
  }

  void at_wall(ContactNode<Dim>& body) const {
    const auto [plane, group] = walls.nearest(body.place);
    if (plane.distance > wall_reach * scene.domain.cell) return;
    const Wall<Dim>& wall = scene.walls()[plane.wall];
    const double friction =
        wall.no_slip ? std::numeric_limits<double>::infinity() : std::max(wall.friction, friction_of(body.field));
    const Point<Dim> change = stop((body.*kind) - group->velocity(body.place), plane.normal, friction,
                                   leeway(plane.distance - body.to_wall, body.sound_speed));
    push(body, change, -plane.normal, body.to_wall, true);
    load(plane.wall, body, -change, plane.normal, body.place - plane.normal * plane.distance, true);
  }

  void push(ContactNode<Dim>& contact, const Point<Dim>& change, const Point<Dim>& normal, double reach,
            bool of_solid) const {
    contact.*kind = contact.*kind + change;
    if (kind == &ContactNode<Dim>::velocity) contact.change = contact.change + change;
    if (contact.field > 0) {
      load(static_cast<int>(scene.walls().size()) + contact.field - 1, contact, change, normal,
           contact.place + normal * reach, of_solid);
    }
  }

  void load(int owner, const ContactNode<Dim>& at, const Point<Dim>& change, const Point<Dim>& normal,
            const Point<Dim>& place, bool of_solid) const {
    if (duration == 0 || at.weight == 0 || change.norm() == 0) return;
    walls.add_load(
        {owner, place, normal, change * (at.weight * at.mass / duration), at.weight * at.area.norm(), of_solid});
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
