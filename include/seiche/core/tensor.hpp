// Small matrices of doubles in plain loops, which compile much faster than Eigen's expressions.
#pragma once

#include <seiche/core/point.hpp>

#include <array>

namespace seiche::inline SEICHE_ABI::detail {

template <int Dim>
struct Tensor {
  std::array<Point<Dim>, Dim> rows{};

  /// The one whose row i is `row(i)`.
  template <class Row>
  static Tensor from(const Row& row) {
    Tensor made;
    for (int i = 0; i < Dim; ++i) made.rows[i] = row(i);
    return made;
  }
  static Tensor identity() { return from(&Point<Dim>::Unit); }
  /// a b^T.
  static Tensor outer(const Point<Dim>& a, const Point<Dim>& b) {
    return from([&](int i) { return b * a[i]; });
  }

  /// Of one that is positive definite.
  [[nodiscard]] Tensor inverse() const {
    Tensor left = *this;
    Tensor right = identity();
    for (int pivot = 0; pivot < Dim; ++pivot) {
      for (int i = 0; i < Dim; ++i) {
        const double factor = (left.rows[i][pivot] - (i == pivot ? 1 : 0)) / left.rows[pivot][pivot];
        right.rows[i] = right.rows[i] - right.rows[pivot] * factor;
        left.rows[i] = left.rows[i] - left.rows[pivot] * factor;
      }
    }
    return right;
  }

  friend Tensor operator+(const Tensor& a, const Tensor& b) {
    return from([&](int i) { return a.rows[i] + b.rows[i]; });
  }
  friend Tensor operator-(const Tensor& a, const Tensor& b) { return a + b * -1; }
  friend Tensor operator*(const Tensor& a, double factor) {
    return from([&](int i) { return a.rows[i] * factor; });
  }
  [[nodiscard]] Point<Dim> times(const Point<Dim>& vector) const {
    return Point<Dim>::from([&](int i) { return rows[i].dot(vector); });
  }
  /// This times the transpose of `other`.
  [[nodiscard]] Tensor times(const Tensor& other) const {
    return from([&](int i) { return other.times(rows[i]); });
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
