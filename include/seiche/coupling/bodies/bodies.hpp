// The scene's rigid and elastic bodies during a step, as both solvers see them.
#pragma once

#include <seiche/coupling/bodies/tracing.hpp>
#include <seiche/geometry/region/directory.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/scene/placed_walls.hpp>
#include <seiche/step/loads.hpp>
#include <seiche/structure/contact/structure.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A foot on one of them.
template <int Dim>
struct BodyFoot : Foot<Dim> {
  int owner = 0;
};

template <int Dim>
class Bodies {
  using SurfaceLoads = std::vector<SurfaceLoad<Dim>>;

 public:
  Structure<Dim> structure;
  Tracing<Dim> tracing;

  Bodies() = default;

  [[gnu::cold]] explicit Bodies(const Scene<Dim>& scene)
      : ranks_{scene.communicator},
        domain_{scene.domain},
        gravity_{scene.gravity},
        frame_{scene.frame},
        walls_{static_cast<int>(scene.walls().size())},
        first_owner_{walls_ + static_cast<int>(scene.particle_bodies().size())} {
    if (Dim == 1 || scene.bodies().empty()) return;
    std::vector<Obstacle<Dim>> obstacles;
    for (const Wall<Dim>& wall : scene.walls())
      obstacles.push_back({wall.name, measured(wall.region, domain_.cell), wall.motion, wall.friction});
    for_each_face<Dim>([&](int axis, End end) {
      const HalfSpace<Dim> beyond{end == End::low ? domain_.origin : domain_.box().high,
                                  Point<Dim>::Unit(axis) * -sign_of(end)};
      if (domain_.side(axis, end).is_wall())
        obstacles.push_back({.name = side_name(axis, end), .region = beyond, .is_flat = true});
    });
    structure = {scene.bodies(), Encounters<Dim>{std::move(obstacles), domain_.cell}};
    has_sheets_ = std::ranges::any_of(structure.members, &Member<Dim>::has_sheets);
    // An explicit solver's layers hold the water at a body of any thickness.
    const bool projected = std::ranges::none_of(scene.materials(), &Material::is_compressible);
    for (Member<Dim>& member : structure.members) {
      member.search.slender = projected && is_slender(member.surface(), domain_.cell);
      member.is_loose = member.body->collision.enabled && member.inverse.may_rise(gravity_);
    }
    any_thin_ = std::ranges::any_of(structure.members, &Member<Dim>::is_thin);
    enlist();
  }

  [[nodiscard]] bool empty() const { return Dim == 1 || structure.members.empty(); }
  [[nodiscard]] bool has_sheets() const { return Dim > 1 && has_sheets_; }
  /// Whether there are sheets or slender bodies.
  [[nodiscard]] bool any_thin() const { return Dim > 1 && any_thin_; }
  [[nodiscard]] const Point<Dim>& gravity() const { return gravity_; }
  /// Loads number the walls first, then the bodies of particles, and then these.
  [[nodiscard]] int first_owner() const { return first_owner_; }
  [[nodiscard]] const Member<Dim>& of(int owner) const { return structure.members[owner - first_owner_]; }

  /// The time in which a body crosses half a cell. In a liquid with sound, of this impedance and speed, a light surface
  /// must also not ring on the layer of water beside it.
  [[nodiscard, gnu::noinline]] double limit_step(double impedance, double sound_speed) const {
    double rate = 0;
    for (const Member<Dim>& member : structure.members) {
      rate = std::max(rate, 2 * member.top_speed() / domain_.cell);
      double own = 0;
      double shared = 0;
      for (int vertex = 0; impedance > 0 && vertex < std::ssize(member.areas); ++vertex) {
        const bool of_sheet =
            member.has_sheets() && member.sheet_areas[vertex].norm() > member.areas[vertex].norm() / 2;
        const Point<Dim> area = of_sheet ? member.sheet_areas[vertex] * 2 : member.areas[vertex];
        if (area.norm() == 0) continue;
        own = std::max(own, member.own_mobility(vertex, area) / area.norm());
        shared += member.shared_mobility(vertex, area) / area.norm();
      }
      const double damping = impedance * (own + shared);
      rate = std::max({rate, damping / 4, std::sqrt(damping * sound_speed / domain_.cell)});
    }
    return 1 / rate;
  }

  void begin(double time, double dt) {
    structure.begin(time, dt, apparent_gravity(frame_, gravity_, domain_.origin, time));
    travel_ = 0;
    enlist();
  }

  [[nodiscard]] bool come_near(const Box<Dim>& box, double gap, const Among& among = {}) const {
    return std::ranges::any_of(directory_.near(box, gap), [&](int body) {
      const Member<Dim>& member = structure.members[body];
      return member.search.comes_near(member.surface(), box, gap, among);
    });
  }

  /// The numbers of the members that may be within `reach` of a point.
  [[nodiscard]] std::span<const int> near(const Point<Dim>& point, double reach) const {
    return directory_.near(point, reach);
  }

  /// Visits the feet of a point on the facets within `reach`.
  template <class Visit>
  void for_each_foot(const Point<Dim>& point, double reach, const Among& among, const Visit& visit) const {
    for (const int body : near(point, reach)) {
      const Member<Dim>& member = structure.members[body];
      const int owner = first_owner_ + body;
      member.search.for_each_foot(member.surface(), point, reach, among,
                                  [&](const Foot<Dim>& foot) { visit(BodyFoot<Dim>{foot, owner}); });
    }
  }

  /// The deepest or nearest point within `reach`, on the facets that `faces_water(place, normal)`.
  template <class Open>
  [[nodiscard]] std::optional<BodyFoot<Dim>> nearest(const Point<Dim>& point, double reach, const Among& among,
                                                     const Open& faces_water) const {
    std::optional<BodyFoot<Dim>> found;
    for (const int body : near(point, reach)) {
      const Member<Dim>& member = structure.members[body];
      const int owner = first_owner_ + body;
      const std::optional<Foot<Dim>> foot = member.search.nearest(member.surface(), point, reach, among, faces_water);
      if (foot && (!found || foot->distance < found->distance)) found = {*foot, owner};
      if (foot && among.closed && !member.roams.empty()) {  // Where two parts touch, it may lie in the farther one.
        const auto first_vertex = [&](const Foot<Dim>& on) { return member.surface().facets[on.point.facet][0]; };
        const Among others{among.closed, among.sheets, member.search.parts()[first_vertex(*foot)]};
        const auto next = member.search.nearest(member.surface(), point, reach, others, faces_water);
        if (next && member.roams[first_vertex(*next)] && next->distance < found->distance) found = {*next, owner};
      }
    }
    return found;
  }

  /// Visits the particles of the bins that come within two cells of a sheet or a slender body.
  template <Precision Real, class Visit>
  void for_each_near_sheets(Flow<Dim, Real>& flow, const Visit& visit) const {
    flow.for_each_bin([&](const auto& bin) {
      if (!come_near(bin.bounds(), 2 * flow.grid().cell_size(), thin_facets)) return;
      for (int k = 0; k < bin.size(); ++k) visit(bin[k]);
    });
  }

  /// The `first_sheet` of them all. Once the bodies have advanced, the sheets move while the point does.
  [[nodiscard, gnu::noinline]] std::optional<BodyFoot<Dim>> sheet_between(const Point<Dim>& from, const Point<Dim>& to,
                                                                          double margin = 0) const {
    std::optional<BodyFoot<Dim>> found;
    double first = std::numeric_limits<double>::infinity();
    for (const int body : near(from, (to - from).norm() + margin + travel_)) {
      const Member<Dim>& member = structure.members[body];
      const int owner = first_owner_ + body;
      const auto before = [&](int vertex) { return member.before[vertex]; };
      const auto foot = member.is_thin() ? member.search.first_sheet(member.surface(), before, travel_, from, to,
                                                                     margin, thin_facets, first)
                                         : std::nullopt;
      if (foot) found = {*foot, owner};
    }
    return found;
  }

  /// Whether a foot on a sheet is on the side that its facet faces.
  [[nodiscard]] bool is_in_front(const BodyFoot<Dim>& foot) const {
    return foot.normal.dot(area_of<Dim>(of(foot.owner).surface().corners(foot.point.facet))) > 0;
  }

  /// Whether a foot on a sheet is that of a point beyond its rim, or beyond the outside of a fold.
  [[nodiscard]] bool is_beyond(const BodyFoot<Dim>& foot) const {
    const Point<Dim> area = area_of<Dim>(of(foot.owner).surface().corners(foot.point.facet));
    return std::abs(foot.normal.dot(area)) < 0.9 * area.norm();
  }

  /// Over the last step until the bodies have advanced, and then over this one.
  [[nodiscard]] Point<Dim> velocity(int owner, const SurfacePoint<Dim>& point) const {
    const BodySurface<Dim>& surface = of(owner).surface();
    return point.of(surface, advanced() ? of(owner).mean : surface.velocities);
  }

  /// In this step so far.
  [[nodiscard]] Point<Dim> displacement(int owner, const SurfacePoint<Dim>& point) const {
    const BodySurface<Dim>& surface = of(owner).surface();
    return point.of(surface, surface.vertices) - point.of(surface, of(owner).before);
  }

  /// The farthest that a vertex has gone in this step.
  [[nodiscard]] double travel() const { return travel_; }

  /// Leaves in each member's `forces` those of `loads` that are its own.
  void collect(std::span<const SurfaceLoad<Dim>> loads) {
    for (Member<Dim>& member : structure.members) member.forces.assign(member.load.size(), {});
    for (const SurfaceLoad<Dim>& load : loads) {
      if (load.owner < first_owner_) continue;
      Member<Dim>& member = structure.members[load.owner - first_owner_];
      load.on.add(member.surface(), member.forces, load.force);
    }
  }

  /// Every rank has all of each body, and a part of the water's `forces` on its vertices.
  void sum_over_ranks(std::span<Point<Dim>> forces) const {
    static_assert(sizeof(Point<Dim>) == Dim * sizeof(double));
    ranks_.reduce_in_place({reinterpret_cast<double*>(forces.data()), Dim * forces.size()});
  }

  /// Makes these, with those of the other ranks, the bodies' loads.
  void take(std::span<const SurfaceLoad<Dim>> loads) {
    collect(loads);
    for (Member<Dim>& member : structure.members) {
      sum_over_ranks(member.forces);
      member.load = member.forces;
    }
  }

  /// Takes the bodies through the step under the water's `loads`; see `Structure::advance`.
  [[gnu::noinline]] void advance(SurfaceLoads& loads, double duration) {
    take(loads);
    structure.advance(duration);
    settle(loads);
  }

  /// Comes when they have moved for good, and adds the loads of their contacts.
  [[gnu::noinline]] void settle(SurfaceLoads& loads) {
    for (Member<Dim>& member : structure.members) member.follow();
    enlist();
    travel_ = std::numeric_limits<double>::min();
    for (const Member<Dim>& member : structure.members) {
      for (std::size_t k = 0; k < member.before.size(); ++k)
        travel_ = std::max(travel_, (member.surface().vertices[k] - member.before[k]).norm());
      refuse_seams(member);
    }
    const int count = static_cast<int>(structure.members.size());
    for (const Encounter<Dim>& each : structure.encounters()) {
      if (each.impulse.norm() == 0 || !ranks_.is_root()) continue;
      const Member<Dim>& member = structure.members[each.body];
      const Point<Dim> place = member.place_of(each.vertex, member.before);
      const Point<Dim> force = each.impulse / structure.kicked();
      loads.push_back({first_owner_ + each.body, place, -each.foot.normal, force, 0, true});
      if (each.partner >= count + walls_) continue;
      const int owner = each.partner < count ? first_owner_ + each.partner : each.partner - count;
      loads.push_back({owner, place, each.foot.normal, -force, 0, true});
    }
  }

 private:
  void enlist() {
    directory_.assign(domain_.box(), (block_side + 1) * domain_.cell, structure.members.size(),
                      [&](std::size_t body) { return structure.members[body].search.bounds(); });
  }

  [[nodiscard]] bool advanced() const { return travel_ > 0; }

  /// A body has no periodic images. One that spans the axis needs none.
  void refuse_seams(const Member<Dim>& member) const {
    for (int axis = 0; axis < Dim; ++axis) {
      const double before = domain_.origin[axis] - member.search.bounds().low[axis];
      const double beyond = member.search.bounds().high[axis] - domain_.box().high[axis];
      if (!domain_.is_periodic(axis) || std::max(before, beyond) < domain_.cell / 2 ||
          std::min(before, beyond) > -domain_.cell / 2)
        continue;
      fail<Breakdown>("body '", member.body->name, "' is ", std::max(before, beyond),
                      " m past a periodic side of axis ", axis,
                      ", and only water comes back through the other; lengthen the domain, or hold the body");
    }
  }

  Directory<Dim> directory_;
  Communicator ranks_;
  Domain<Dim> domain_;
  Point<Dim> gravity_;
  Motion<Dim> frame_;
  int walls_ = 0;
  int first_owner_ = 0;
  double travel_ = 0;
  bool has_sheets_ = false;
  bool any_thin_ = false;
};

}  // namespace seiche::inline SEICHE_ABI::detail
