// The forces of the bodies' contact with each other and with walls; docs/structures.md gives the law.
#pragma once

#include <seiche/structure/contact/encounters.hpp>
#include <seiche/structure/contact/facet_points.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class Collisions {
  using Members = std::span<Member<Dim>>;

 public:
  Encounters<Dim> encounters;

  Collisions() = default;

  [[gnu::cold]] Collisions(Members members, Encounters<Dim> search) : encounters{std::move(search)} {
    const bool walled = !std::ranges::all_of(encounters.obstacles, &Obstacle<Dim>::is_flat);
    for (Member<Dim>& member : members) {
      if (walled) member.within = points_within_facets(member.surface(), encounters.leeway() / 2);
      constexpr double sound_speed = 1000;  // Of a stiff solid, in m/s.
      const double own = member.inverse.own.empty() ? 0 : radians / member.body->stable_step();
      frequencies_.push_back(own > 0 ? own : sound_speed / member.size());
      hits_.emplace_back(member.before.size());
    }
    refuse_overlaps(members);
  }

  /// Comes before each step, and `again` within one that the bodies have outrun.
  [[gnu::noinline]] void begin(Members members, double time, double dt, bool again = false) {
    encounters.list(members, time, dt, again);
    meetings_.clear();
    stable_step_ = std::numeric_limits<double>::infinity();
    for (Encounter<Dim>& each : encounters.all) each.meeting = meet(members, std::minmax(each.body, each.partner));
  }

  /// Comes before each sub-step, with the length of the last one, and the time that is left.
  void look_ahead(Members members, double time, double last_dt, double left) {
    if (encounters.holds_after(members, last_dt)) return;
    for (Member<Dim>& member : members) member.search.follow(member.surface());
    begin(members, time, left, true);
  }

  [[nodiscard]] double stable_step() const { return stable_step_; }

  /// Adds the forces of one sub-step to those of the members.
  [[gnu::noinline]] void push(Members members, double time, double kick, double last_dt) {
    if (encounters.all.empty()) return;
    encounters.locate(members, time, last_dt);
    for (Meeting& meeting : meetings_) meeting.depths = meeting.squares = 0;
    for (std::vector<double>& hits : hits_) std::ranges::fill(hits, 0);
    for (const Encounter<Dim>& each : encounters.all) {
      if (each.depth() == 0) continue;
      meetings_[each.meeting].depths += each.depth();
      meetings_[each.meeting].squares += each.depth() * each.depth();
      for_each_vertex(members, each,
                      [&](int body, int vertex, double share) { hits_[body][vertex] += std::abs(share); });
    }
    for (Encounter<Dim>& each : encounters.all) {
      const Point<Dim> force = force_of(members, each, kick);
      if (force.norm() == 0) continue;
      each.impulse = each.impulse + force * kick;
      for_each_vertex(members, each,
                      [&](int body, int vertex, double share) { members[body].forces[vertex] += force * share; });
    }
  }

 private:
  static constexpr double radians = 0.4;  ///< Of a contact's ringing in a sub-step.

  /// Of two things, whichever has the vertices.
  struct Meeting {
    std::pair<int, int> pair;
    double compliance = 0;  ///< Zero if no stiffness is given.
    double damping_ratio = 0;
    double friction = 0;
    double frequency = 0;
    double depths = 0;
    double squares = 0;
  };

  [[gnu::cold]] void refuse_overlaps(Members members) {
    const auto refuse = [&](const Member<Dim>& member, double depth, const std::string& other,
                            const Point<Dim>& place) {
      fail("body '", member.body->name, "' starts ", depth, " m deep in '", other, "' at ", place,
           "; move it out, hold it there, or switch its collision off");
    };
    begin(members, 0, 0);
    look_ahead(members, 0, 0, 0);
    encounters.locate(members, 0, 0);
    for (const Encounter<Dim>& each : encounters.all) {
      const Member<Dim>& member = members[each.body];
      if (each.depth() < 1e-3 * member.size() || mobility(members, each, 1) == 0) continue;
      const std::size_t k = each.partner;
      refuse(member, each.depth(),
             k < members.size() ? members[k].body->name : encounters.obstacles[k - members.size()].name,
             member.place_of(each.vertex));
    }
    for (const Member<Dim>& other : members) {  // One that lies wholly in another has no vertex near its surface.
      std::optional<Region<Dim>> region;
      for (const Member<Dim>& member : members) {
        if (&member == &other || !member.body->collision.enabled || !other.body->collision.enabled ||
            !touch(member.search.bounds(), other.search.bounds()))
          continue;
        if (!region) region = region_of(other.surface(), 0);
        for_each_sample(member.surface(), [&](int facet, const Point<Dim>& middle, const Point<Dim>& area) {
          const double depth = -region->distance(middle - area * (3e-3 * member.size() / area.norm()));
          if (depth > 2e-3 * member.size() && member.greatest_mobility(member.surface().facets[facet][0]) > 0)
            refuse(member, depth, other.body->name, middle);
        });
      }
    }
  }

  std::size_t meet(Members members, const std::pair<int, int>& pair) {
    const auto known = std::ranges::find(meetings_.rbegin(), meetings_.rend(), pair, &Meeting::pair);
    if (known != meetings_.rend()) return meetings_.rend() - known - 1;
    Meeting& added = meetings_.emplace_back(Meeting{pair});
    double mobility = 0;
    for (const std::size_t k : {pair.first, pair.second}) {
      if (k >= members.size()) {
        added.friction = std::max(added.friction, encounters.obstacles[k - members.size()].friction);
        continue;
      }
      const Collision& law = members[k].body->collision;
      added.compliance += law.stiffness ? 1 / *law.stiffness : 0;
      added.damping_ratio = std::max(added.damping_ratio, law.damping_ratio);
      added.friction = std::max(added.friction, law.friction);
      added.frequency = std::max(added.frequency, frequencies_[k]);
      double most = 0;
      for (int vertex = 0; vertex < std::ssize(hits_[k]); ++vertex)
        most = std::max(most, members[k].greatest_mobility(vertex));
      mobility += most;
    }
    if (added.compliance > 0)
      added.frequency = 2 * std::sqrt(mobility / added.compliance);  // Shorter steps show the peak.
    stable_step_ = std::min(stable_step_, radians / added.frequency);
    return meetings_.size() - 1;
  }

  /// Calls `visit(body, vertex, share)` with each vertex's share of the force on the encounter's own.
  template <class Visit>
  static void for_each_vertex(Members members, const Encounter<Dim>& each, const Visit& visit) {
    members[each.body].for_each_share(each.vertex, [&](int vertex, double share) { visit(each.body, vertex, share); });
    for (int k = 0; each.partner < std::ssize(members) && k < Dim; ++k)
      visit(each.partner, members[each.partner].surface().facets[each.foot.point.facet][k], -each.foot.point.shares[k]);
  }

  /// One over the mass that this point must stop, if it is one of `count` that share the work.
  [[nodiscard]] double mobility(Members members, const Encounter<Dim>& each, double count) const {
    double sum = 0;
    for_each_vertex(members, each, [&](int body, int vertex, double share) {
      sum +=
          std::abs(share) * (members[body].own_mobility(vertex, each.foot.normal) * std::max(hits_[body][vertex], 1.0) +
                             members[body].shared_mobility(vertex, each.foot.normal) * count);
    });
    return sum;
  }

  Point<Dim> force_of(Members members, Encounter<Dim>& each, double kick) const {
    const Meeting& meeting = meetings_[each.meeting];
    const double count = each.depth() > 0 ? meeting.depths * meeting.depths / meeting.squares : 0;
    const double yielding = count > 0 ? mobility(members, each, count) : 0;
    if (!(yielding > 0)) {
      each.stiffness = 0;
      return each.shear = {};
    }
    // A spring that stiffened while it is pressed would make energy.
    const double wanted =
        meeting.compliance > 0 ? 1 / (meeting.compliance * count) : std::pow(meeting.frequency, 2) / yielding;
    const double stiffness = each.stiffness = each.stiffness > 0 ? std::min(each.stiffness, wanted) : wanted;
    const double damping = 2 * meeting.damping_ratio * std::sqrt(stiffness / yielding);

    Point<Dim> velocity;
    for_each_vertex(members, each, [&](int body, int vertex, double share) {
      velocity = velocity + members[body].surface().velocities[vertex] * share;
    });
    if (each.partner >= std::ssize(members)) velocity = velocity - encounters.obstacle_velocity(members, each);
    const Point<Dim>& normal = each.foot.normal;
    const double pressing = std::max(stiffness * each.depth() - damping * normal.dot(velocity), 0.0);
    const auto limited = [&](Point<Dim> force) {
      force = force - normal * normal.dot(force);
      const double most = meeting.friction * pressing;
      return force.norm() > most ? force * (most / force.norm()) : force;
    };
    constexpr double along = 2.0 / 7;  // A body is lighter along the surface, since it may roll.
    each.shear = limited(each.shear - velocity * (along * stiffness * kick));
    return normal * pressing + limited(each.shear - velocity * (along * damping));
  }

  double stable_step_ = 0;
  std::vector<double> frequencies_;        ///< Of each body's contacts, if no stiffness is given.
  std::vector<std::vector<double>> hits_;  ///< How many contacts press on each vertex.
  std::vector<Meeting> meetings_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
