// The scene's walls where they stand at one time, for filling and for checks.
#pragma once

#include <seiche/geometry/region/directory.hpp>
#include <seiche/scene/thickened_wall.hpp>

#include <algorithm>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// As drawn.
template <int Dim>
Region<Dim> measured(const Wall<Dim>& wall, const Domain<Dim>& domain) {
  return wall.motion ? measured(wall.region, domain.cell) : measured_at_rest(wall.region, domain);
}

/// A box that holds a `drawn` one in this pose.
template <int Dim>
Box<Dim> placed(const Box<Dim>& drawn, const Pose<Dim>& pose) {
  if (!drawn.low.allFinite() || !drawn.high.allFinite()) return Box<Dim>::everywhere();
  Box<Dim> box{pose.to_world(drawn.low), pose.to_world(drawn.low)};
  for (int corner = 1; corner < (1 << Dim); ++corner) {
    const Point<Dim> point =
        pose.to_world(drawn.low + Point<Dim>(unflatten<Dim>(corner, 2)).cwiseProduct(drawn.high - drawn.low));
    box = enclosing(box, {point, point});
  }
  return box;
}

template <int Dim>
Region<Dim> place_wall(const Wall<Dim>& wall, const Domain<Dim>& domain, double time) {
  const Region<Dim> region = measured(wall, domain);
  if (!wall.motion) return region;
  const Pose<Dim> pose = wall.motion.at(std::min(time, wall.motion.end()));
  return {[=](const Point<Dim>& point) { return region.distance(pose.to_drawn(point)); }, placed(region.bounds(), pose),
          Trust::exact};
}

template <int Dim>
Region<Dim> place_body(const Body<Dim>& body, const Domain<Dim>& domain) {
  return region_of(body.surface(), 2 * domain.cell);
}

template <int Dim>
class PlacedWalls {
 public:
  explicit PlacedWalls(const Scene<Dim>& scene, double time = 0) : scene_{&scene} {
    for (const Wall<Dim>& wall : scene.wetted_walls())
      regions_.push_back(scene.features().wall_region(wall, scene.domain, time));
    enlist();
  }

  /// They count as more of them, but get no warnings.
  template <class Bodies, class BodyOf = std::identity>
  void add(const Bodies& bodies, const BodyOf& body_of = {}) {
    for (const auto& one : bodies)
      regions_.push_back(scene_->features().body_region(*std::invoke(body_of, one), scene_->domain));
    enlist();
  }

  /// To the nearest, if that is within a few cells. Otherwise it is more, and may be infinite.
  double operator()(const Point<Dim>& point) const {
    double least = std::numeric_limits<double>::infinity();
    for (const int k : directory_.near(point, 0)) least = std::min(least, regions_[k].distance(point));
    return least;
  }

  /// The share of the box of this size about `centre` that no wall takes, and the centroid of that share.
  [[nodiscard]] std::pair<double, Point<Dim>> free_part(const Point<Dim>& centre, const Point<Dim>& size) const {
    if (const double gap = (*this)(centre); std::abs(gap) >= size.norm() / 2) return {gap > 0 ? 1 : 0, centre};
    constexpr int parts = Dim == 3 ? 4 : 8;
    const Point<Dim> part = size / parts;
    double total = 0;
    Point<Dim> moment;
    for_each_index<Dim>(Index<Dim>(0), Index<Dim>(parts - 1), [&](const Index<Dim>& index) {
      const Point<Dim> offset = Point<Dim>(index * 2 + 1 - parts).cwiseProduct(part) / 2;
      double share = 1;  // Their parts add up, so that two which abut leave no seam.
      for (const int k : directory_.near(centre, 0))
        share -= std::clamp(0.5 - regions_[k].distance(centre + offset) / part.minCoeff(), 0.0, share);
      total += share;
      moment = moment + offset * share;
    });
    return {total / power(parts, Dim), total > 0 ? centre + moment / total : centre};
  }

  /// Of walls that are too thin for the grid, that lie on a side of the domain, or that lie nowhere in the domain.
  [[nodiscard, gnu::cold]] std::vector<std::string> warnings() const {
    std::vector<std::string> found;
    const Domain<Dim>& domain = scene_->domain;
    for (std::size_t k = 0; k < scene_->walls().size(); ++k) {
      constexpr int most_cells = 200000;
      int cells = 0;
      std::optional<Point<Dim>> thin;
      std::optional<Point<Dim>> doubled;
      const auto look = [&](const Index<Dim>& cell) {
        const auto distance = [&](const Point<Dim>& at) { return regions_[k].distance(at); };
        const Point<Dim> centre = domain.origin + Point<Dim>(cell * 2 + 1).cwiseProduct(domain.spacing()) / 2;
        const Point<Dim> normal = normal_of(distance, centre, domain.cell / 100);
        const Point<Dim> foot = centre - normal * distance(centre);
        if (!thin && is_thin(distance, foot, normal, 3)) thin = foot;
        if (!doubled && lies_on_side(foot, normal)) doubled = foot;
        return ++cells < most_cells;
      };
      for_each_surface_cell<Dim>(regions_[k], domain.origin, domain.spacing(), 0, domain.cells() - 1, look);
      const Wall<Dim>& wall = scene_->walls()[k];
      if (thin) {
        found.push_back(text(
            "wall '", wall.name, "' is under 3 cells thick near ", *thin,
            trust_of(wall.region) == Trust::sign ? ", so water may leak there, or"
                                                 : ", where it counts as 1.5 cells thick at the least, and water may",
            " feel the water on its other side; make it a baffle, or use a cell under a third of its thickness"));
      }
      if (doubled) {
        found.push_back(text("wall '", wall.name, "' lies within a cell of a side of the domain near ", *doubled,
                             ", and the side takes a part of its load; leave 2 cells of the domain around it"));
      }
      if (cells == 0 && !wall.motion) {
        found.push_back(text("the surface of wall '", wall.name, "' lies nowhere in the domain, which runs from ",
                             domain.origin, " to ", domain.box().high,
                             " m; move it, or scale it by 0.001 if it is drawn in millimetres"));
      }
    }
    for (const AnyBody<Dim>& body : scene_->bodies()) warn_of(*body, found);
    return found;
  }

 private:
  void enlist() {
    directory_.assign(scene_->domain.box(), 4 * scene_->domain.cell, regions_.size(),
                      [&](std::size_t k) { return regions_[k].bounds(); });
  }

  void warn_of(const Body<Dim>& body, std::vector<std::string>& found) const {
    const Domain<Dim>& domain = scene_->domain;
    const BodySurface<Dim>& surface = body.surface();
    if (const Box<Dim> box = surface.bounds();
        !touch(box, domain.box(), domain.size.norm()) || (box.high - box.low).minCoeff() > domain.size.maxCoeff()) {
      found.push_back(text("body '", body.name, "' lies from ", box.low, " to ", box.high, ", and the domain from ",
                           domain.origin, " to ", domain.box().high,
                           " m; move it, or scale it by 0.001 if it is drawn in millimetres"));
    }
    if (scene_->fills().empty() && scene_->inlets().empty()) return;
    const Region<Dim> region = scene_->features().body_region(body, domain);
    const auto distance = [&](const Point<Dim>& at) { return region.distance(at); };
    double thin = 0;
    double whole = 0;
    double under = 0;  // Of the area as it is seen from below.
    double resting = 0;
    for_each_sample(surface, [&](int, const Point<Dim>& middle, const Point<Dim>& area) {
      whole += area.norm();
      thin += is_thin(distance, middle, area / area.norm(), 2) ? area.norm() : 0;
      const double down = std::max(area.dot(scene_->gravity), 0.0);
      const Point<Dim> below = middle + area * (domain.cell / 2 / area.norm());
      under += down;
      resting +=
          domain.box().distance(middle) < 1e-3 * domain.cell && (domain.box().distance(below) > 0 || (*this)(below) < 0)
              ? down
              : 0;
    });
    InverseMass<Dim> inverse;
    body.inverse_mass(inverse);
    const bool slender = is_slender(surface, domain.cell);
    if (slender && resting > under / 2 && body.collision.enabled && inverse.may_rise(scene_->gravity)) {
      found.push_back(text(
          "body '", body.name,
          "' is under a cell thick and lies flat on a floor, where no water gets under it to lift it; if it should "
          "float, use a cell under its thickness, or start it in the water"));
    }
    if (thin > whole / 5 && !slender) {
      found.push_back(text("body '", body.name, "' is under 2 cells thick on ", std::round(100 * thin / whole),
                           " % of its surface, so water may leak through it; use a cell under half of its thickness, "
                           "or make it a sheet"));
    }
  }

  [[nodiscard]] bool lies_on_side(const Point<Dim>& foot, const Point<Dim>& normal) const {
    const Domain<Dim>& domain = scene_->domain;
    bool found = false;
    for_each_face<Dim>([&](int axis, End end) {
      const double gap = foot[axis] - domain.origin[axis] - (end == End::low ? 0 : domain.size[axis]);
      found = found || (domain.side(axis, end).is_wall() && normal[axis] * sign_of(end) < -0.999 &&
                        std::abs(gap) < 0.99 * domain.cell);
    });
    return found;
  }

  /// Whether a line into the wall soon comes out of its far face. One from an edge does not count.
  template <class Distance>
  [[nodiscard]] bool is_thin(const Distance& distance, const Point<Dim>& foot, const Point<Dim>& normal,
                             int least) const {
    const double cell = scene_->domain.cell;
    if (normal.dot(normal_of(distance, foot, cell / 100)) < 0.999) return false;
    for (int halves = 1; halves <= 2 * least; ++halves) {
      const double cells = std::min(halves / 2.0, least - 0.1);
      const Point<Dim> deep = foot - normal * (cells * cell);
      if (distance(deep) <= 0 || scene_->domain.box().distance(deep) >= 0) continue;
      return normal.dot(normal_of(distance, deep, cell / 100)) < -0.7;
    }
    return false;
  }

  const Scene<Dim>* scene_;
  std::vector<Region<Dim>> regions_;
  Directory<Dim> directory_;
};

template <int Dim>
std::vector<std::string> warn_of_obstacles(const Scene<Dim>& scene) {
  return PlacedWalls<Dim>{scene}.warnings();
}

}  // namespace seiche::inline SEICHE_ABI::detail
