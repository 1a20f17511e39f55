// Finds the facets of a moving surface that are near a point.
#pragma once

#include <seiche/structure/body_surface.hpp>

#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Where a point lies from a surface.
template <int Dim>
struct Foot {
  SurfacePoint<Dim> point;
  double distance = 0;  ///< Negative inside.
  Point<Dim> normal{};  ///< Out of the body.
};

/// Each query takes the surface that it last followed.
template <int Dim>
class SurfaceSearch {
 public:
  [[gnu::cold]] explicit SurfaceSearch(const BodySurface<Dim>& surface) : tree_{boxes_of(surface)} {}

  [[gnu::noinline]] void follow(const BodySurface<Dim>& surface) {
    tree_.refit([&](int facet) { return box_around<Dim>(surface.corners(facet)); });
  }

  [[nodiscard]] const Box<Dim>& bounds() const { return tree_.bounds(); }
  [[nodiscard, gnu::noinline]] bool comes_near(const Box<Dim>& box, double gap) const {
    return tree_.any_near(box, gap);
  }

  /// Visits the foot on each facet within `reach` that lies straight above or below the point.
  template <class Visit>
  void for_each_foot(const BodySurface<Dim>& surface, const Point<Dim>& point, double reach, const Visit& visit) const {
    // A hair aside, so that a point over an edge between two facets has a foot on exactly one.
    const Point<Dim> aside = point + Point<Dim>::from([&](int axis) { return reach * 1e-7 / (axis * axis + 1.3); });
    tree_.for_each_near({point, point}, reach, [&](int facet) {
      const Facet<Dim> corners = surface.corners(facet);
      const Point<Dim> shares = shares_of_foot<Dim>(corners, aside);
      if (!(shares.minCoeff() >= 0)) return;
      const Point<Dim> normal = area_of<Dim>(corners) / area_of<Dim>(corners).norm();
      if (const double height = normal.dot(point - corners[0]); std::abs(height) < reach)
        visit(Foot<Dim>{{facet, shares}, height, normal});
    });
  }

  /// The nearest point of the surface, if one is within `reach`. Of facets that share it, the one that faces the point
  /// most squarely tells the side. Only places that it may `accept(place, the facet's normal)` count.
  template <class Accept>
  [[nodiscard, gnu::noinline]] std::optional<Foot<Dim>> nearest(const BodySurface<Dim>& surface,
                                                                const Point<Dim>& point, double reach,
                                                                const Accept& accept) const {
    std::optional<Foot<Dim>> found;
    double least = reach;
    double gap = reach;
    tree_.for_each_near({point, point}, gap, [&](int facet) {
      const Point<Dim> area = area_of<Dim>(surface.corners(facet));
      const double height = area.dot(point - surface.vertices[surface.facets[facet][0]]) / area.norm();
      if (!(std::abs(height) < gap)) return;
      const SurfacePoint<Dim> on = nearest_on(surface, facet, point);
      const Point<Dim> line = point - on.of(surface, surface.vertices);
      const double length = line.norm();
      if (const double rank = length - 1e-6 * std::abs(height);
          rank < least && accept(point - line, area / area.norm())) {
        least = rank;
        gap = 1.001 * length + 1e-9 * reach;
        const double distance = std::copysign(length, height);
        found = {on, distance, length > 1e-6 * reach ? line / distance : area / area.norm()};
      }
    });
    return found;
  }

 private:
  static std::vector<Box<Dim>> boxes_of(const BodySurface<Dim>& surface) {
    std::vector<Box<Dim>> boxes;
    for (std::size_t facet = 0; facet < surface.facets.size(); ++facet)
      boxes.push_back(box_around<Dim>(surface.corners(facet)));
    return boxes;
  }

  BoxTree<Dim> tree_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
