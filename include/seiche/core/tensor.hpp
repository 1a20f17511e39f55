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

  [[nodiscard]] Tensor transposed() const {
    return from([&](int i) { return Point<Dim>::from([&](int j) { return rows[j][i]; }); });
  }
  /// The determinant times the transpose of the inverse.
  [[nodiscard]] Tensor cofactors() const {
    return from([&](int i) {
      return Point<Dim>::from([&](int j) {
        const auto at = [&](int down, int across) { return rows[(i + down) % Dim][(j + across) % Dim]; };
        return Dim == 3 ? at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1) : Dim == 1 ? 1 : i == j ? at(1, 1) : -at(1, 1);
      });
    });
  }
  [[nodiscard]] double determinant() const { return rows[0].dot(cofactors().rows[0]); }
  [[nodiscard]] double trace() const {
    double sum = 0;
    for (int i = 0; i < Dim; ++i) sum += rows[i][i];
    return sum;
  }
  /// No eigenvalue is greater in size (Gershgorin).
  [[nodiscard]] double bound() const {
    double most = 0;
    for (const Point<Dim>& row : rows) most = std::max(most, row.cwiseMax(-row).dot(Point<Dim>::Constant(1)));
    return most;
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
