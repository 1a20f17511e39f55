// Where a rigid thing is at one time, and how it moves there.
#pragma once

#include <seiche/numerics/point.hpp>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim>
Point<Dim> times(const Matrix<double, Dim>& matrix, const Point<Dim>& vector) {
  return matrix.lazyProduct(vector);
}

}  // namespace detail

/// The thing turns about `centre`, and is then shifted. Rates are along the world's axes. By default it rests where it
/// was drawn.
template <int Dim>
struct Pose {
  Point<Dim> centre{};  ///< As drawn.
  Point<Dim> shift{};
  Point<Dim> velocity{};  ///< Of the centre.
  Point<Dim> acceleration{};
  Matrix<double, Dim> rotation = Matrix<double, Dim>::Identity();
  Matrix<double, Dim> spin = Matrix<double, Dim>::Zero();       ///< Skew: spin r is the angular velocity cross r.
  Matrix<double, Dim> spin_rate = Matrix<double, Dim>::Zero();  ///< Its derivative.

  /// A vector along the thing's own axes, along the world's; and back.
  [[nodiscard]] Point<Dim> turned(const Point<Dim>& vector) const { return detail::times(rotation, vector); }
  [[nodiscard]] Point<Dim> turned_back(const Point<Dim>& vector) const {
    return rotation.transpose().lazyProduct(vector);
  }

  /// Where a point of the drawing is now; and back.
  [[nodiscard]] Point<Dim> to_world(const Point<Dim>& drawn) const { return centre + shift + turned(drawn - centre); }
  [[nodiscard]] Point<Dim> to_drawn(const Point<Dim>& place) const {
    return centre + turned_back(place - centre - shift);
  }

  /// Of the thing's point that is now at `place`.
  [[nodiscard]] Point<Dim> velocity_at(const Point<Dim>& place) const {
    return velocity + detail::times(spin, place - centre - shift);
  }
  [[nodiscard]] Point<Dim> acceleration_at(const Point<Dim>& place) const {
    const Point<Dim> arm = place - centre - shift;
    return acceleration + detail::times(spin_rate, arm) + detail::times(spin, detail::times(spin, arm));
  }
};

}  // namespace seiche::inline SEICHE_ABI
