// The points and vectors that scenes are written in.
#pragma once

#include <seiche/numerics/algebra.hpp>
#include <seiche/numerics/index.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <class T>
concept Number = std::is_arithmetic_v<T>;

}  // namespace detail

/// A position or a vector in SI units: an Eigen vector that starts at zero and takes `{x}` in 1D too.
/// Between points, the common operations give points at once in place of Eigen's expressions. So a lambda can
/// return their result safely, and set-up code compiles much faster.
template <int Dim>
class Point : public Vector<double, Dim> {
  using Base = Vector<double, Dim>;

 public:
  Point() { std::fill_n(this->data(), Dim, 0.0); }

  template <detail::Number... Coordinates>
    requires(sizeof...(Coordinates) == Dim)
  Point(Coordinates... coordinates) {
    int axis = 0;
    (((*this)[axis++] = static_cast<double>(coordinates)), ...);
  }

  template <class Expression>
  Point(const Eigen::DenseBase<Expression>& expression) : Base(expression.derived()) {}

  template <std::same_as<Index<Dim>> Whole>
  explicit Point(const Whole& index) : Point(from([&](int axis) { return index[axis]; })) {}

  /// The point that is `value(axis)` along each axis.
  template <class Value>
  static Point from(const Value& value) {
    Point made;
    for (int axis = 0; axis < Dim; ++axis) made[axis] = static_cast<double>(value(axis));
    return made;
  }

  // NOLINTBEGIN(*-identifier-naming): Eigen's names.
  using Base::cwiseMax, Base::cwiseMin, Base::cwiseProduct, Base::cwiseQuotient, Base::dot;
  static Point Constant(double value) {
    return from([&](int) { return value; });
  }
  static Point Unit(int along) {
    return from([&](int axis) { return axis == along ? 1 : 0; });
  }
  [[nodiscard]] Point cwiseMin(const Point& b) const {
    return from([&](int i) { return std::min((*this)[i], b[i]); });
  }
  [[nodiscard]] Point cwiseMax(const Point& b) const {
    return from([&](int i) { return std::max((*this)[i], b[i]); });
  }
  [[nodiscard]] Point cwiseProduct(const Point& b) const {
    return from([&](int i) { return (*this)[i] * b[i]; });
  }
  [[nodiscard]] Point cwiseQuotient(const Point& b) const {
    return from([&](int i) { return (*this)[i] / b[i]; });
  }
  [[nodiscard]] bool allFinite() const {
    return std::all_of(this->data(), this->data() + Dim, [](double x) { return std::isfinite(x); });
  }
  // NOLINTEND(*-identifier-naming)

  [[nodiscard]] double dot(const Point& b) const {
    double sum = 0;
    for (int axis = 0; axis < Dim; ++axis) sum += (*this)[axis] * b[axis];
    return sum;
  }
  [[nodiscard]] double norm() const { return std::sqrt(dot(*this)); }

  template <std::same_as<Point> Same>
  friend Point operator+(const Same& a, const Same& b) {
    return from([&](int i) { return a[i] + b[i]; });
  }
  template <std::same_as<Point> Same>
  friend Point operator-(const Same& a, const Same& b) {
    return from([&](int i) { return a[i] - b[i]; });
  }
  template <std::same_as<Point> Same, detail::Number Factor>
  friend Point operator*(const Same& a, Factor b) {
    return from([&](int i) { return a[i] * b; });
  }
  template <std::same_as<Point> Same, detail::Number Factor>
  friend Point operator*(Factor a, const Same& b) {
    return b * a;
  }
  template <std::same_as<Point> Same, detail::Number Factor>
  friend Point operator/(const Same& a, Factor b) {
    return from([&](int i) { return a[i] / b; });
  }
  Point operator-() const { return *this * -1; }
};

namespace detail {

template <int Dim>
void require_finite(std::string_view name, const Point<Dim>& point) {
  if (!point.allFinite()) fail(name, " is ", point, "; set each of its components to a finite number");
}

/// Whether `low` <= `high` along every axis.
template <int Dim>
bool in_order(const Point<Dim>& low, const Point<Dim>& high) {
  bool ordered = true;
  for (int axis = 0; axis < Dim; ++axis) ordered = ordered && low[axis] <= high[axis];
  return ordered;
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
