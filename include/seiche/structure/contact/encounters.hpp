// Finds the vertices of the bodies that touch other bodies, other parts of their own, or walls.
#pragma once

#include <seiche/geometry/motion/motion.hpp>
#include <seiche/geometry/region/directory.hpp>
#include <seiche/geometry/region/measured.hpp>
#include <seiche/grid/blocks.hpp>
#include <seiche/structure/contact/member.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A wall, or a side of the domain.
template <int Dim>
struct Obstacle {
  std::string name;
  Region<Dim> region;  ///< With a true distance.
  Motion<Dim> motion{};
  double friction = 0;
  bool is_flat = false;
};

/// A vertex that may touch something within this step.
template <int Dim>
struct Encounter {
  int body = 0;
  int partner = 0;        ///< The bodies count first, and then the obstacles.
  int vertex = 0;         ///< Or, counted on from the last of those, one of the member's points `within` facets.
  double stiffness = 0;   ///< Of its spring, while it touches.
  Point<Dim> shear{};     ///< The force of that spring along the surface.
  Point<Dim> impulse{};   ///< On the body, in this step so far.
  Point<Dim> to_proxy{};  ///< Beside a sheet: from the vertex to where it would be if it could not pass one.
  Foot<Dim> foot{};       ///< On the partner, in the latest sub-step.
  double clearance = 0;   ///< It is at least so far from the partner.
  std::size_t meeting = 0;

  [[nodiscard]] std::array<int, 3> key() const { return {body, partner, vertex}; }
  [[nodiscard]] double depth() const { return std::max(-foot.distance, 0.0); }
};

template <int Dim>
class Encounters {
  using Members = std::span<Member<Dim>>;

 public:
  std::vector<Obstacle<Dim>> obstacles;
  std::vector<Encounter<Dim>> all;  ///< In the order of their keys.

  /// `leeway` is how far the water may push a body in a step, beyond where its velocity takes it.
  explicit Encounters(std::vector<Obstacle<Dim>> walls = {}, double leeway = 0)
      : obstacles{std::move(walls)}, leeway_{leeway} {}

  [[nodiscard]] double leeway() const { return leeway_; }

  /// Those of a step. If it comes `again` within one, they only become more.
  [[gnu::noinline]] void list(Members members, double time, double dt, bool again) {
    std::swap(all, before_);
    all.clear();
    place_obstacles(time);
    travel_ = 0;
    reach_ = leeway_;
    for (const Member<Dim>& member : members) reach_ = std::max(reach_, leeway_ + 3 * member.top_speed() * dt);
    enlist(members);
    auto known = before_.begin();
    for (int body = 0; body < std::ssize(members); ++body) {
      partners_.clear();
      directory_.for_each_beside(body, [&](int partner) { partners_.push_back(partner); });
      for (; again && known != before_.end() && known->body == body; ++known) partners_.push_back(known->partner);
      sort_unique(partners_);
      for (const int partner : partners_) list(members, body, partner, dt, again);
    }
  }

  /// Notes that the bodies have moved for `dt`, and says whether the list still holds all that may touch.
  bool holds_after(Members members, double dt) {
    travels_.clear();
    for (const Member<Dim>& member : members) travels_.push_back(member.top_speed() * dt);
    travel_ += std::ranges::max(travels_);
    return 2 * travel_ < reach_;
  }

  /// Finds their feet. One that was clear is not asked again until it may have come near.
  [[gnu::noinline]] void locate(Members members, double time, double dt) {
    place_obstacles(time);
    followed_.assign(members.size(), false);
    for (Encounter<Dim>& each : all) {
      const bool of_body = each.partner < std::ssize(members);
      each.clearance -=
          2 * (travels_[each.body] + (of_body ? travels_[each.partner] : dt * obstacle_velocity(members, each).norm()));
      if (each.clearance > 0) continue;
      if (of_body && !followed_[each.partner]) members[each.partner].search.follow(members[each.partner].surface());
      if (of_body) followed_[each.partner] = true;
      of_body ? locate_on_body(members, each, dt) : locate_on_obstacle(members, each);
    }
  }

  [[nodiscard]] Point<Dim> obstacle_velocity(Members members, const Encounter<Dim>& each) const {
    const std::size_t k = each.partner - members.size();
    return obstacles[k].motion ? poses_[k].velocity_at(members[each.body].place_of(each.vertex)) : Point<Dim>{};
  }

  /// Only the springs and the proxies outlast a step.
  [[gnu::cold]] void archive(Archive& archive) {
    std::vector<int> keys;
    std::vector<Point<Dim + 1>> springs;
    std::vector<Point<Dim>> proxies;
    for (const Encounter<Dim>& each : all) {
      if (each.stiffness == 0 && each.to_proxy.norm() == 0) continue;
      proxies.push_back(each.to_proxy);
      keys.insert(keys.end(), {each.body, each.partner, each.vertex});
      springs.push_back(Point<Dim + 1>::from([&](int k) { return k < Dim ? each.shear[k] : each.stiffness; }));
    }
    archive("touching", keys);
    springs.resize(keys.size() / 3);
    archive_points<Dim + 1>(archive, "springs", springs);
    if (archive.loading()) proxies.assign(springs.size(), {});
    if (archive.has("proxies")) archive_points<Dim>(archive, "proxies", proxies);
    if (!archive.loading()) return;
    all.clear();
    for (std::size_t k = 0; k < springs.size(); ++k) {
      all.push_back({keys[3 * k],
                     keys[3 * k + 1],
                     keys[3 * k + 2],
                     springs[k][Dim],
                     Point<Dim>::from([&](int axis) { return springs[k][axis]; }),
                     {},
                     proxies[k]});
    }
    archive.require(std::ranges::is_sorted(all, {}, &Encounter<Dim>::key), "the contacts of the bodies");
  }

 private:
  void enlist(Members members) {
    Box<Dim> space = members[0].search.bounds();
    for (const Member<Dim>& member : members) space = enclosing(space, member.search.bounds());
    directory_.assign(space, reach_, members.size() + obstacles.size(), [&](std::size_t k) {
      if (k < members.size()) return members[k].search.bounds();
      const Obstacle<Dim>& obstacle = obstacles[k - members.size()];
      return obstacle.motion ? Box<Dim>::everywhere() : obstacle.region.bounds();
    });
  }

  void place_obstacles(double time) {
    poses_.resize(obstacles.size());
    for (std::size_t k = 0; k < obstacles.size(); ++k) {
      if (const Motion<Dim>& motion = obstacles[k].motion) poses_[k] = motion.at(std::min(time, motion.end()));
    }
  }

  static Among facets_for(Members members, const Encounter<Dim>& each) {
    return {.beside = each.partner == each.body ? members[each.body].search.parts()[each.vertex] : -1};
  }

  void list(Members members, int body, int partner, double dt, bool again) {
    const Member<Dim>& own = members[body];
    const Member<Dim>* const other = partner < std::ssize(members) ? &members[partner] : nullptr;
    if (!own.body->collision.enabled || (other != nullptr && !other->body->collision.enabled)) return;
    if (other == &own && own.roams.empty()) return;
    const auto is_near = [&](const Box<Dim>& box, const Among& among) {
      if (other != nullptr) return other->search.comes_near(other->surface(), box, reach_, among);
      const Pose<Dim>& pose = poses_[partner - members.size()];
      const Point<Dim> middle = (box.low + box.high) / 2;
      return obstacles[partner - members.size()].region.distance(pose.to_drawn(middle)) <
             (box.high - middle).norm() + reach_ + pose.velocity_at(middle).norm() * dt;
    };
    if (!again && !is_near(own.search.bounds(), {})) return;
    const auto offer = [&](int vertex, const auto& may_touch) {
      const auto known = std::ranges::lower_bound(before_, std::array{body, partner, vertex}, {}, &Encounter<Dim>::key);
      const bool was = known != before_.end() && known->key() == std::array{body, partner, vertex};
      const Encounter<Dim> last = was ? *known : Encounter<Dim>{};
      const Encounter<Dim> each{
          body, partner, vertex, last.stiffness, last.shear, again ? last.impulse : Point<Dim>{}, last.to_proxy};
      if ((again && was) || may_touch(each)) all.push_back(each);
    };
    const BodySurface<Dim>& surface = own.surface();
    const auto vertices = static_cast<int>(surface.vertices.size());
    for (int vertex = 0; vertex < vertices; ++vertex) {
      offer(vertex, [&](const Encounter<Dim>& each) {
        const bool may_meet = other == &own ? own.roams[vertex] : other != nullptr || own.greatest_mobility(vertex) > 0;
        return may_meet && is_near({surface.vertices[vertex], surface.vertices[vertex]}, facets_for(members, each));
      });
    }
    if (other != nullptr || obstacles[partner - members.size()].is_flat) return;
    // A point within a facet counts only where the wall bulges towards it.
    int facet = -1;
    bool near = false;
    Point<Dim> gaps;
    for (int k = 0; k < std::ssize(own.within); ++k) {
      const SurfacePoint<Dim>& point = own.within[k];
      if (std::exchange(facet, point.facet) != point.facet) {
        near =
            is_near(box_around<Dim>(surface.corners(facet)), {}) &&
            std::ranges::all_of(surface.facets[facet], [&](int vertex) { return own.greatest_mobility(vertex) > 0; });
        for (int corner = 0; near && corner < Dim; ++corner)
          gaps[corner] = distance_to(partner - members.size(), surface.corners(facet)[corner]);
      }
      if (!near && !again) continue;
      offer(vertices + k, [&](const Encounter<Dim>& each) {
        const Point<Dim> place = own.place_of(each.vertex);
        return near && is_near({place, place}, {}) &&
               distance_to(partner - members.size(), place) < point.shares.dot(gaps) - 1e-3 * leeway_;
      });
    }
  }

  [[nodiscard]] double distance_to(std::size_t obstacle, const Point<Dim>& place) const {
    return obstacles[obstacle].region.distance(poses_[obstacle].to_drawn(place));
  }

  void locate_on_obstacle(Members members, Encounter<Dim>& each) const {
    const Point<Dim> place = members[each.body].place_of(each.vertex);
    const auto distance = [&](const Point<Dim>& point) { return distance_to(each.partner - members.size(), point); };
    each.clearance = each.foot.distance = distance(place);
    if (each.foot.distance < 0) each.foot.normal = normal_of(distance, place, 1e-3 * leeway_);
  }

  /// Within a body, the vertex is pushed out through the nearest facet that faces it. So a corner that lies flush with
  /// a side does not slip out through that.
  void locate_on_body(Members members, Encounter<Dim>& each, double dt) const {
    const Point<Dim>& place = members[each.body].surface().vertices[each.vertex];
    const Member<Dim>& other = members[each.partner];
    const Point<Dim>& outward = members[each.body].areas[each.vertex];
    Among among = facets_for(members, each);
    const auto nearest_of = [&](const auto& accept) {  // A short search first, since most that are asked are close.
      const auto close = other.search.nearest(other.surface(), place, each.depth() + leeway_ / 32, among, accept);
      return close ? close : other.search.nearest(other.surface(), place, reach_, among, accept);
    };
    const auto faces = [&](const Point<Dim>&, const Point<Dim>& normal) {
      return normal.dot(outward) <= -0.1 * outward.norm();
    };
    std::optional<Foot<Dim>> foot = nearest_of(anywhere);
    each.clearance = foot ? foot->distance : reach_;
    const auto normal_of_foot = [&](const Foot<Dim>& at) {
      const Point<Dim> area = area_of<Dim>(other.surface().corners(at.point.facet));
      return area / area.norm();
    };
    if (other.has_sheets() && locate_on_sheets(members, each, dt)) return;
    among.sheets = false;
    if (foot && other.surface().is_sheet(foot->point.facet)) foot.reset();
    if (each.clearance > 1e-6 * leeway_) foot.reset();
    if (foot && !faces(place, normal_of_foot(*foot))) foot = nearest_of(faces);
    each.foot.distance = 0;
    if (foot)
      each.foot = {foot->point, foot->distance * normal_of_foot(*foot).dot(foot->normal), normal_of_foot(*foot)};
  }

  /// A sheet has no inside. So the vertex leads a proxy, which stays a little before the sheets, and is drawn to that
  /// (Zilles and Salisbury 1995). Returns whether it touches.
  [[gnu::noinline]] bool locate_on_sheets(Members members, Encounter<Dim>& each, double dt) const {
    const Member<Dim>& own = members[each.body];
    const BodySurface<Dim>& other = members[each.partner].surface();
    const Point<Dim>& place = own.surface().vertices[each.vertex];
    const double margin = leeway_ / 100;
    if (dt == 0 && each.clearance < 1e-6 * leeway_) {  // One that starts on a sheet belongs on the side of its body.
      const Point<Dim> inward = own.areas[each.vertex].norm() > 0
                                    ? -own.areas[each.vertex]
                                    : (own.search.bounds().low + own.search.bounds().high) / 2 - place;
      if (inward.norm() > 0) each.to_proxy = inward * (margin / inward.norm());
    }
    const Point<Dim> from = place - own.surface().velocities[each.vertex] * dt + each.to_proxy;
    const auto before = [&](int vertex) { return other.vertices[vertex] - other.velocities[vertex] * dt; };
    const Among sheets{false, true, facets_for(members, each).beside};
    Point<Dim> to = place;
    for (int round = 0; round <= 3 * Dim; ++round) {
      double when = std::numeric_limits<double>::infinity();
      const auto foot = members[each.partner].search.first_sheet(other, before, travels_[each.partner], from, to,
                                                                 round < 3 * Dim ? 0.999 * margin : 0, sheets, when);
      if (!foot) break;
      each.foot.point = foot->point;
      to = round < 3 * Dim ? to + foot->normal * (margin - foot->distance)
                           : from + foot->point.of(other, other.velocities) * dt;
    }
    each.to_proxy = to - place;
    const double length = each.to_proxy.norm();
    if (length > 0) each.clearance = std::min(each.clearance, 0.0);
    if (length > margin) each.foot = {each.foot.point, margin - length, each.to_proxy / length};
    return length > margin;
  }

  double leeway_;
  double reach_ = 0;
  double travel_ = 0;            ///< Of the fastest vertex, since they were listed.
  std::vector<double> travels_;  ///< The same of each body, in the last sub-step.
  std::vector<bool> followed_;   ///< Whether its search has followed it since.
  std::vector<Pose<Dim>> poses_;
  std::vector<Encounter<Dim>> before_;
  Directory<Dim> directory_;
  std::vector<int> partners_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
