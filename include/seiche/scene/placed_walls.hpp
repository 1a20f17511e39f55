// The scene's walls where they stand at the start, for filling and for checks.
#pragma once

#include <seiche/geometry/measured.hpp>
#include <seiche/scene/scene.hpp>

#include <algorithm>
#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
class PlacedWalls {
 public:
  explicit PlacedWalls(const Scene<Dim>& scene) : scene_{&scene} {
    for (const Wall<Dim>& wall : scene.walls())
      regions_.push_back(Placed{measured(wall.region, scene.domain.cell), wall.motion.at(0)});
  }

  /// To the nearest; infinite without any.
  double operator()(const Point<Dim>& point) const {
    double least = std::numeric_limits<double>::infinity();
    for (const Region<Dim>& region : regions_) least = std::min(least, region.distance(point));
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
      const double share = std::clamp(0.5 + (*this)(centre + offset) / part.minCoeff(), 0.0, 1.0);
      total += share;
      moment = moment + offset * share;
    });
    return {total / power(parts, Dim), total > 0 ? centre + moment / total : centre};
  }

  /// Of walls that are too thin for the grid, or that lie nowhere in the domain.
  [[nodiscard, gnu::cold]] std::vector<std::string> warnings() const {
    std::vector<std::string> found;
    const Domain<Dim>& domain = scene_->domain;
    for (std::size_t k = 0; k < regions_.size(); ++k) {
      constexpr int most_cells = 200000;
      int cells = 0;
      int thin = 0;
      Point<Dim> example;
      for_each_surface_cell<Dim>(
          regions_[k], domain.origin, domain.spacing(), 0, domain.cells() - 1, [&](const Index<Dim>& cell) {
            const Point<Dim> centre = domain.origin + Point<Dim>(cell * 2 + 1).cwiseProduct(domain.spacing()) / 2;
            if (is_thin(regions_[k], centre) && thin++ == 0) example = centre;
            return ++cells < most_cells;
          });
      const Wall<Dim>& wall = scene_->walls()[k];
      if (thin > 0) {
        found.push_back(text("wall '", wall.name, "' is under 3 cells thick near ", example,
                             ", so water may leak there, or feel the water on its other side; thicken it, or use a "
                             "cell under a third of its thickness"));
      }
      if (cells == 0 && !wall.motion) {
        found.push_back(text("the surface of wall '", wall.name, "' lies nowhere in the domain, which runs from ",
                             domain.origin, " to ", domain.box().high,
                             " m; move it, or scale it by 0.001 if it is drawn in millimetres"));
      }
    }
    return found;
  }

 private:
  struct Placed {
    static constexpr int dimension = Dim;
    Region<Dim> region;
    Pose<Dim> pose;
    [[nodiscard]] double distance(const Point<Dim>& point) const { return region.distance(pose.to_drawn(point)); }
    [[nodiscard]] Box<Dim> bounds() const { return Box<Dim>::everywhere(); }
  };

  /// Whether a line into the wall, from the surface nearest to `point`, soon comes out again. At an edge it does not.
  [[nodiscard]] bool is_thin(const Region<Dim>& region, const Point<Dim>& point) const {
    const double cell = scene_->domain.cell;
    const auto distance = [&](const Point<Dim>& at) { return region.distance(at); };
    const Point<Dim> normal = normal_of(distance, point, cell / 100);
    const Point<Dim> foot = point - normal * distance(point);
    if (normal.dot(normal_of(distance, foot, cell / 100)) < 0.999) return false;
    for (const double cells : {0.5, 1.0, 1.5, 2.0, 2.5, 2.9}) {
      const Point<Dim> deep = foot - normal * (cells * cell);
      if (distance(deep) <= 0 || scene_->domain.box().distance(deep) >= 0) continue;
      return normal.dot(normal_of(distance, deep, cell / 100)) < -0.7;
    }
    return false;
  }

  const Scene<Dim>* scene_;
  std::vector<Region<Dim>> regions_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
