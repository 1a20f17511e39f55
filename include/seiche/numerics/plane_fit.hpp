// The weighted least-squares plane through scattered values (Chen 2018, Eqs. 27 and 28).
#pragma once

#include <seiche/numerics/point.hpp>

#include <algorithm>
#include <array>

namespace seiche::inline SEICHE_ABI::detail {

/// Points are summed as w, w x and w x x^T, with x in cells from a point nearby. Their values follow as w q and w q x.
template <int Dim>
inline constexpr int spread_moments = 1 + Dim + triangle(Dim);
template <int Dim>
inline constexpr int plane_moments = spread_moments<Dim> + 1 + Dim;

/// The power of x along each axis, in the first `Count` of those sums.
template <int Dim, int Count = plane_moments<Dim>>
inline constexpr auto plane_powers = [] {
  std::array<std::array<int, Dim>, Count> powers{};
  for (int j = 0; j < Dim; ++j) {
    powers[1 + j][j] = 1;
    if (Count > spread_moments<Dim>) powers[spread_moments<Dim> + 1 + j][j] = 1;
    for (int i = 0; i <= j; ++i) {
      ++powers[1 + Dim + triangle(j) + i][i];
      ++powers[1 + Dim + triangle(j) + i][j];
    }
  }
  return powers;
}();

/// One point's share of the sums.
template <class T, int Dim>
Vector<T, plane_moments<Dim>> moments_of(const T& weight, const Vector<T, Dim>& offset, const T& value) {
  Vector<T, plane_moments<Dim>> moments;
  moments[0] = weight;
  for (int j = 0; j < Dim; ++j) {
    moments[1 + j] = weight * offset[j];
    for (int i = 0; i <= j; ++i) moments[1 + Dim + triangle(j) + i] = moments[1 + j] * offset[i];
  }
  for (int i = 0; i <= Dim; ++i) moments[spread_moments<Dim> + i] = moments[i] * value;
  return moments;
}

/// The weighted centroid of points, and their covariance about it.
template <int Dim>
struct Spread {
  Point<Dim> centroid;
  Matrix<double, Dim> covariance;  ///< Only its upper triangle is used.

  /// The sum of the weights must be positive.
  template <class Sums>
  explicit Spread(const Sums& sums) {
    const double inverse = 1 / double{sums[0]};
    for (int j = 0; j < Dim; ++j) {
      centroid[j] = sums[1 + j] * inverse;
      for (int i = 0; i <= j; ++i)
        covariance(i, j) = sums[1 + Dim + triangle(j) + i] * inverse - centroid[i] * centroid[j];
    }
  }

  /// Solves covariance x slope = `right`. The matrix needs no exchange of rows, and no pivot counts as less than
  /// `least`.
  [[nodiscard]] Point<Dim> solve(Point<Dim> right, double least) const {
    Matrix<double, Dim> upper;
    for (int j = 0; j < Dim; ++j) {
      for (int i = 0; i <= j; ++i) upper(i, j) = covariance(i, j);
    }
    for (int k = 0; k < Dim; ++k) {
      upper(k, k) = 1 / std::max(upper(k, k), least);
      for (int i = k + 1; i < Dim; ++i) {
        const double factor = upper(k, i) * upper(k, k);
        for (int j = i; j < Dim; ++j) upper(i, j) -= factor * upper(k, j);
        right[i] -= factor * right[k];
      }
    }
    for (int k = Dim - 1; k >= 0; --k) {
      for (int j = k + 1; j < Dim; ++j) right[k] -= upper(k, j) * right[j];
      right[k] *= upper(k, k);
    }
    return right;
  }
};

template <int Dim>
struct Plane {
  Point<Dim> centroid;
  double mean;
  Point<Dim> slope;

  [[nodiscard]] double at(const Point<Dim>& offset) const { return mean + slope.dot(offset - centroid); }
};

/// Enough to make the covariance of one point, or of points in a line, invertible; 1e-2 makes still water creep.
inline constexpr double plane_regularisation = 1e-6;

/// Fits about the weighted centroid, with `regularisation` added to each variance; `least` is as in `Spread::solve`.
template <int Dim, class Sums>
Plane<Dim> fit_plane(const Sums& sums, double regularisation = plane_regularisation, double least = 0) {
  Spread<Dim> spread{sums};
  const double inverse = 1 / double{sums[0]};
  const double mean = sums[spread_moments<Dim>] * inverse;
  Point<Dim> right;
  for (int j = 0; j < Dim; ++j) {
    spread.covariance(j, j) += regularisation;
    right[j] = sums[spread_moments<Dim> + 1 + j] * inverse - mean * spread.centroid[j];
  }
  return {spread.centroid, mean, spread.solve(right, least)};
}

}  // namespace seiche::inline SEICHE_ABI::detail
