// Finds the facets of a moving surface that are near a point.
#pragma once

#include <seiche/structure/contact/piercing.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Where a point lies from a surface.
template <int Dim>
struct Foot {
  SurfacePoint<Dim> point;
  double distance = 0;  ///< Negative inside, which a sheet has not.
  Point<Dim> normal{};  ///< Out of the body.
};

/// The facets that a query looks at.
struct Among {
  bool closed = true;
  bool sheets = true;
  int beside = -1;       ///< A part whose facets it passes over.
  bool slender = false;  ///< Whether all those of a slender body count.
};

inline constexpr Among closed_facets{.sheets = false};
inline constexpr Among sheet_facets{.closed = false};
inline constexpr Among thin_facets{.closed = false, .slender = true};
inline constexpr auto anywhere = [](const auto& /*place*/, const auto& /*normal*/) { return true; };

/// Each query takes the surface that it last followed.
template <int Dim>
class SurfaceSearch {
 public:
  bool slender = false;  ///< Whether the body is closed, but so thin that the water meets it as a sheet.

  [[gnu::cold]] explicit SurfaceSearch(const BodySurface<Dim>& surface)
      : tree_{boxes_of(surface)}, parts_(surface.vertices.size()) {
    std::iota(parts_.begin(), parts_.end(), 0);
    const auto root = [&](int vertex) {
      while (parts_[vertex] != vertex) vertex = parts_[vertex] = parts_[parts_[vertex]];
      return vertex;
    };
    std::vector<bool> used(parts_.size());
    for (const std::array<int, Dim>& facet : surface.facets) {
      for (const int vertex : facet) {
        parts_[root(vertex)] = root(facet[0]);
        used[vertex] = true;
      }
    }
    for (int vertex = 0; vertex < std::ssize(parts_); ++vertex) {
      parts_[vertex] = root(vertex);
      if (!used[vertex]) loose_.push_back(vertex);
    }
    follow(surface);
  }

  [[gnu::noinline]] void follow(const BodySurface<Dim>& surface) {
    tree_.refit([&](int facet) { return box_around<Dim>(surface.corners(facet)); });
    bounds_ = tree_.bounds();
    for (const int vertex : loose_) bounds_ = enclosing(bounds_, {surface.vertices[vertex], surface.vertices[vertex]});
  }

  [[nodiscard]] const Box<Dim>& bounds() const { return bounds_; }
  /// Vertices that facets join have the same.
  [[nodiscard]] const std::vector<int>& parts() const { return parts_; }

  [[nodiscard, gnu::noinline]] bool comes_near(const BodySurface<Dim>& surface, const Box<Dim>& box, double gap,
                                               const Among& among = {}) const {
    return tree_.any_near(box, gap, [&](int facet) { return admits(surface, among, facet); });
  }

  /// Visits the facets whose boxes come within `gap` of this one.
  template <class Visit>
  void for_each_near(const BodySurface<Dim>& surface, const Box<Dim>& box, const double& gap, const Among& among,
                     const Visit& visit) const {
    tree_.for_each_near(box, gap, [&](int facet) {
      if (admits(surface, among, facet)) visit(facet);
    });
  }

  /// Visits the foot on each facet within `reach` that lies straight above or below the point.
  template <class Visit>
  void for_each_foot(const BodySurface<Dim>& surface, const Point<Dim>& point, double reach, const Among& among,
                     const Visit& visit) const {
    // A hair aside, so that a point over an edge between two facets has a foot on exactly one.
    const Point<Dim> aside = point + Point<Dim>::from([&](int axis) { return reach * 1e-7 / (axis * axis + 1.3); });
    for_each_near(surface, {point, point}, reach, among, [&](int facet) {
      const Facet<Dim> corners = surface.corners(facet);
      const Point<Dim> shares = shares_of_foot<Dim>(corners, aside);
      if (!(shares.minCoeff() >= 0)) return;
      const Point<Dim> normal = area_of<Dim>(corners) / area_of<Dim>(corners).norm();
      const double height = normal.dot(point - corners[0]);
      const double side = height < 0 && surface.is_sheet(facet) ? -1 : 1;
      if (std::abs(height) < reach) visit(Foot<Dim>{{facet, shares}, height * side, normal * side});
    });
  }

  /// Of the sheets `among` them, the first that a point passes on its way, or else the nearest that it ends within
  /// `margin` of, if that comes before `when`, which it then lowers. The foot is that of the end, from the side of the
  /// start. Meanwhile each vertex comes from `before(vertex)`, which is at most `travel` away.
  template <class Before>
  std::optional<Foot<Dim>> first_sheet(const BodySurface<Dim>& surface, const Before& before, double travel,
                                       const Point<Dim>& from, const Point<Dim>& to, double margin, const Among& among,
                                       double& when) const {
    std::optional<Foot<Dim>> found;
    for_each_near(surface, {from.cwiseMin(to), from.cwiseMax(to)}, margin + travel, among, [&](int facet) {
      Facet<Dim> start;
      for (int k = 0; k < Dim; ++k) start[k] = before(surface.facets[facet][k]);
      const std::optional<Piercing<Dim>> piercing = piercing_of<Dim>(start, surface.corners(facet), from, to, margin);
      if (!piercing || piercing->when >= when) return;
      if (!surface.is_sheet(facet) && piercing->normal.dot(area_of<Dim>(start)) < 0) return;  // It leaves a body.
      when = piercing->when;
      found = {{facet, piercing->shares}, piercing->height, piercing->normal};
    });
    return found;
  }

  /// The nearest point of the surface, if one is within `reach`. Of facets that share it, the one that faces the point
  /// most squarely tells the side. Only places that it may `accept(place, the facet's normal)` count.
  template <class Accept>
  [[nodiscard, gnu::noinline]] std::optional<Foot<Dim>> nearest(const BodySurface<Dim>& surface,
                                                                const Point<Dim>& point, double reach,
                                                                const Among& among, const Accept& accept) const {
    std::optional<Foot<Dim>> found;
    double least = reach;
    double gap = reach;
    for_each_near(surface, {point, point}, gap, among, [&](int facet) {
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
        const double side = height < 0 && surface.is_sheet(facet) ? -1 : 1;
        const double distance = std::copysign(length, height) * side;
        found = {on, distance, length > 1e-6 * reach ? line / distance : area * side / area.norm()};
      }
    });
    return found;
  }

 private:
  [[nodiscard]] bool admits(const BodySurface<Dim>& surface, const Among& among, int facet) const {
    return (surface.is_sheet(facet) ? among.sheets : among.closed || (slender && among.slender)) &&
           (among.beside < 0 || parts_[surface.facets[facet][0]] != among.beside);
  }

  static std::vector<Box<Dim>> boxes_of(const BodySurface<Dim>& surface) {
    std::vector<Box<Dim>> boxes;
    for (std::size_t facet = 0; facet < surface.facets.size(); ++facet)
      boxes.push_back(box_around<Dim>(surface.corners(facet)));
    return boxes;
  }

  BoxTree<Dim> tree_;
  std::vector<int> parts_;
  std::vector<int> loose_;  ///< The vertices of no facet.
  Box<Dim> bounds_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
