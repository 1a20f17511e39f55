// The simple solids that regions are built from, each a signed distance that is negative inside.
#pragma once

#include <seiche/numerics/point.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
struct Box {
  static constexpr int dimension = Dim;

  Point<Dim> low{};
  Point<Dim> high{};

  static Box everywhere() {
    const Point<Dim> far = Point<Dim>::Constant(std::numeric_limits<double>::infinity());
    return {-far, far};
  }

  [[nodiscard]] double distance(const Point<Dim>& point) const {
    const Point<Dim> outside = (low - point).cwiseMax(point - high);
    const double farthest = outside.maxCoeff();
    return farthest <= 0 ? farthest : outside.cwiseMax(Point<Dim>{}).norm();
  }

  [[nodiscard]] Box bounds() const { return *this; }

  void check() const {
    if (!detail::in_order(low, high)) {
      detail::fail("a box runs from ", low, " to ", high, "; give its low corner first and its high corner second");
    }
  }
};

/// A disc in 2D, an interval in 1D.
template <int Dim>
struct Ball {
  static constexpr int dimension = Dim;

  Point<Dim> centre{};
  double radius = 0;

  [[nodiscard]] double distance(const Point<Dim>& point) const { return (point - centre).norm() - radius; }

  [[nodiscard]] Box<Dim> bounds() const {
    return {centre - Point<Dim>::Constant(radius), centre + Point<Dim>::Constant(radius)};
  }

  void check() const {
    detail::require_finite("the centre of a ball", centre);
    detail::require_positive("the radius of a ball", radius);
  }
};

/// A cylinder with flat ends, about the axis between two points; in 2D, a rectangle at any angle.
template <int Dim>
struct Cylinder {
  static constexpr int dimension = Dim;

  Point<Dim> from{};
  Point<Dim> to{};
  double radius = 0;

  [[nodiscard]] double distance(const Point<Dim>& point) const {
    const double length = (to - from).norm();
    const Point<Dim> axis = (to - from) / length;
    const double along = axis.dot(point - from);
    const double across = (point - from - along * axis).norm();
    return Box<2>{{0, -radius}, {length, radius}}.distance({along, across});
  }

  [[nodiscard]] Box<Dim> bounds() const {
    return {from.cwiseMin(to) - Point<Dim>::Constant(radius), from.cwiseMax(to) + Point<Dim>::Constant(radius)};
  }

  void check() const {
    detail::require_positive("the length of a cylinder", (to - from).norm());
    detail::require_positive("the radius of a cylinder", radius);
  }
};

/// All that lies behind the plane through `point`; `normal` points out of it.
template <int Dim>
struct HalfSpace {
  static constexpr int dimension = Dim;

  Point<Dim> point{};
  Point<Dim> normal{};

  [[nodiscard]] double distance(const Point<Dim>& other) const { return normal.dot(other - point) / normal.norm(); }

  [[nodiscard]] Box<Dim> bounds() const { return Box<Dim>::everywhere(); }

  void check() const {
    detail::require_finite("the point of a half-space", point);
    detail::require_positive("the length of a half-space's normal", normal.norm());
  }
};

}  // namespace seiche::inline SEICHE_ABI
