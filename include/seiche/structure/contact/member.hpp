// One body of a structure, with what is worked out from its interface in each step.
#pragma once

#include <seiche/scene/body.hpp>
#include <seiche/structure/contact/surface_search.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
struct Member {
  using Points = std::vector<Point<Dim>>;

  AnyBody<Dim> body;
  SurfaceSearch<Dim> search;
  InverseMass<Dim> inverse{};
  // Of each vertex:
  Points before;         ///< Its place when the latest step began.
  Points mean;           ///< Its velocity over that step.
  Points load;           ///< The force of the water in that step.
  Points steady;         ///< Its mean over the ten or so steps before.
  Points areas{};        ///< Its share of the closed facets, out of the body.
  Points sheet_areas{};  ///< The same of the thin ones; empty if there are none.
  Points forces{};       ///< All that acts on it in a sub-step.
  Points work;           ///< For any use.
  /// What half a sub-step more would add to each velocity; then the same of a rigid body's centre and spin.
  Points lead;
  double acceleration = 0;       ///< The greatest of a vertex in the last sub-step.
  double last_acceleration = 0;  ///< The same a step earlier.
  /// Whether it may meet the other parts of its own body: not if it starts in one. Empty if the body has only one.
  std::vector<bool> roams{};
  bool is_loose = false;                    ///< Whether it would rest on a floor, and could rise from it.
  std::vector<SurfacePoint<Dim>> within{};  ///< Further points that meet walls.

  [[gnu::cold]] explicit Member(AnyBody<Dim> added)
      : body{std::move(added)},
        search{body->surface()},
        before{body->surface().vertices},
        mean{body->surface().velocities},
        load(before.size()),
        steady(before.size()),
        work(before.size()),
        lead(before.size() + Dim + 1) {
    if (surface().has_sheets()) sheet_areas.resize(before.size());
    follow();
    if (!inverse.own.empty() && std::ranges::count(search.parts(), search.parts()[0]) < std::ssize(before))
      find_roaming();
  }

  [[nodiscard]] const BodySurface<Dim>& surface() const { return body->surface(); }

  [[nodiscard]] bool has_sheets() const { return !sheet_areas.empty(); }
  [[nodiscard]] bool is_thin() const { return has_sheets() || search.slender; }

  /// Calls `visit(vertex, share)` for a vertex, or for the corners about a point `within`, which counts on from the
  /// last.
  template <class Visit>
  void for_each_share(int point, const Visit& visit) const {
    if (point < std::ssize(before)) return visit(point, 1.0);
    const auto& [facet, shares] = within[point - before.size()];
    for (int k = 0; k < Dim; ++k) visit(surface().facets[facet][k], shares[k]);
  }

  [[nodiscard]] Point<Dim> place_of(int point, const Points& places) const {
    return point < std::ssize(before) ? places[point] : within[point - before.size()].of(surface(), places);
  }
  [[nodiscard]] Point<Dim> place_of(int point) const { return place_of(point, surface().vertices); }

  /// Comes when the body has moved for good.
  [[gnu::noinline]] void follow() {
    const BodySurface<Dim>& now = surface();
    body->inverse_mass(inverse);
    const auto fits = [&](const Points& values) { return values.size() == before.size(); };
    if (!fits(now.vertices) || !fits(now.velocities) || !(inverse.own.empty() || fits(inverse.own)) ||
        !std::ranges::all_of(inverse.modes, fits)) {
      fail("body '", body->name, "' began with ", before.size(),
           " vertices; give as many places, velocities, inverse masses and entries of each mode");
    }
    search.follow(now);
    areas.assign(before.size(), {});
    add_areas(areas, 1);
    std::ranges::fill(sheet_areas, Point<Dim>{});
    if (has_sheets()) add_areas(sheet_areas, 1, true);
  }

  /// Sets `forces` to a share of the `steady` load, and `at_once` times the rest. Forces that kept their ways while the
  /// body turned would spin it up, so their uniform pressure follows the surface. The rest has no moment that changes
  /// with a turn.
  void apply_load(double share, double at_once, bool first, bool more) {
    forces.resize(load.size());
    if (first) pressure_ = more ? uniform_pressure() : 0;
    const double following = first ? 0 : pressure_;
    for (std::size_t k = 0; k < load.size(); ++k)
      forces[k] = (steady[k] + areas[k] * following) * share + (load[k] - steady[k]) * at_once;
    if (following != 0) add_areas(forces, -following * share);
  }

  /// Adds the velocities to `lead`, and then scales it.
  void add_to_lead(double factor) {
    const Pose<Dim> pose = body->rigid_pose().value_or(Pose<Dim>{});
    const std::size_t count = before.size();
    for (std::size_t k = 0; k < lead.size(); ++k) {
      const Point<Dim> own = k < count    ? surface().velocities[k]
                             : k == count ? pose.velocity
                                          : Point<Dim>{pose.spin.col(static_cast<int>(k - count - 1))};
      lead[k] = (lead[k] + own) * factor;
    }
  }

  void find_mean(double dt) {
    const Points& places = surface().vertices;
    for (std::size_t k = 0; k < mean.size(); ++k) {
      mean[k] = (places[k] - before[k]) / dt;
      if (mean[k].allFinite()) continue;
      fail<Breakdown>("vertex ", k, " of body '", body->name, "' is at ", places[k],
                      "; look for a load or a motion that is not finite");
    }
  }

  [[nodiscard]] double size() const { return (search.bounds().high - search.bounds().low).norm(); }

  [[nodiscard]] double top_speed() const {
    double most = 0;
    for (const Point<Dim>& velocity : surface().velocities) most = std::max(most, velocity.dot(velocity));
    return std::sqrt(most);
  }

  /// The velocity that a unit impulse along `way` gives a vertex by its own mass, and through the modes.
  [[nodiscard]] double own_mobility(int vertex, const Point<Dim>& way) const {
    return inverse.own.empty() ? 0 : inverse.own[vertex].dot(way.cwiseProduct(way));
  }
  [[nodiscard]] double shared_mobility(int vertex, const Point<Dim>& way) const {
    double sum = 0;
    for (const Points& mode : inverse.modes) sum += mode[vertex].dot(way) * mode[vertex].dot(way);
    return sum;
  }

  /// A bound on their sum, along any way.
  [[nodiscard]] double greatest_mobility(int vertex) const {
    double sum = inverse.own.empty() ? 0 : inverse.own[vertex].maxCoeff();
    for (const Points& mode : inverse.modes) sum += mode[vertex].dot(mode[vertex]);
    return sum;
  }

  /// Adds to `work` the velocities that these forces give at once in so much time.
  void accelerate(const Points& pushing, double time) {
    for (std::size_t k = 0; k < inverse.own.size(); ++k)
      work[k] = work[k] + inverse.own[k].cwiseProduct(pushing[k]) * time;
    for (const Points& mode : inverse.modes) {
      double rate = 0;
      for (std::size_t k = 0; k < mode.size(); ++k) rate += mode[k].dot(pushing[k]) * time;
      for (std::size_t k = 0; k < mode.size(); ++k) work[k] = work[k] + mode[k] * rate;
    }
  }

 private:
  [[gnu::cold]] void find_roaming() {
    for (std::size_t k = 0; k < before.size(); ++k) {
      const auto foot = search.nearest(surface(), before[k], size(), {.beside = search.parts()[k]}, anywhere);
      roams.push_back(foot && foot->distance > 1e-6 * size());
    }
  }

  void add_areas(Points& sums, double factor, bool thin = false) const {
    const BodySurface<Dim>& now = surface();
    for (std::size_t facet = 0; facet < now.facets.size(); ++facet) {
      if (now.is_sheet(facet) != thin) continue;
      const Point<Dim> share = area_of<Dim>(now.corners(facet)) * (factor / Dim);
      for (const int vertex : now.facets[facet]) sums[vertex] = sums[vertex] + share;
    }
  }

  /// That which has the same virial about the centre as the load.
  [[nodiscard]] double uniform_pressure() const {
    const std::optional<Pose<Dim>> pose = body->rigid_pose();
    const Point<Dim> centre = pose ? pose->centre + pose->shift : (search.bounds().low + search.bounds().high) / 2;
    double virial = 0;
    double volumes = 0;
    for (std::size_t k = 0; k < load.size(); ++k) {
      virial -= steady[k].dot(before[k] - centre);
      volumes += areas[k].dot(before[k] - centre);
    }
    return volumes > 0 && !has_sheets() ? virial / volumes : 0;
  }

  double pressure_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI::detail
