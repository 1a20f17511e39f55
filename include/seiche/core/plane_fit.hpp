// The weighted least-squares plane through scattered values (Chen 2018, Eqs. 27 and 28).
#pragma once

#include <seiche/core/point.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// Values are summed as w, w x, w x x^T, w q and w q x, with x in cells from a point nearby.
template <int Dim>
inline constexpr int plane_moments = 2 + 2 * Dim + triangle(Dim);

/// One value's share of the sums.
template <class T, int Dim>
Vector<T, plane_moments<Dim>> moments_of(const T& weight, const Vector<T, Dim>& offset, const T& value) {
  Vector<T, plane_moments<Dim>> moments;
  moments[0] = weight;
  moments[1 + Dim + triangle(Dim)] = weight * value;
  for (int j = 0; j < Dim; ++j) {
    const T first = weight * offset[j];
    moments[1 + j] = first;
    for (int i = 0; i <= j; ++i) moments[1 + Dim + triangle(j) + i] = first * offset[i];
    moments[2 + Dim + triangle(Dim) + j] = first * value;
  }
  return moments;
}

template <int Dim>
struct Plane {
  Point<Dim> centroid;
  double mean;
  Point<Dim> slope;

  [[nodiscard]] double at(const Point<Dim>& offset) const { return mean + slope.dot(offset - centroid); }
};

/// Enough to make the covariance of one point, or of points in a line, invertible; 1e-2 makes still water creep.
inline constexpr double plane_regularisation = 1e-6;

/// Fits about the weighted centroid. The sum of the weights must be positive.
template <int Dim, class Sums>
Plane<Dim> fit_plane(const Sums& sums, double regularisation = plane_regularisation) {
  const double inverse = 1 / double{sums[0]};
  const auto mean = [&](int moment) { return sums[moment] * inverse; };
  constexpr int second = 1 + Dim;
  constexpr int value = second + triangle(Dim);
  Plane<Dim> plane{Point<Dim>::from([&](int i) { return mean(1 + i); }), mean(value), {}};

  // The slope solves covariance x slope = the value's covariance with x. Being positive definite, the matrix
  // needs no pivots, and only its upper triangle is used.
  Matrix<double, Dim> covariance;
  for (int j = 0; j < Dim; ++j) {
    for (int i = 0; i <= j; ++i)
      covariance(i, j) = mean(second + triangle(j) + i) - plane.centroid[i] * plane.centroid[j];
    covariance(j, j) += regularisation;
    plane.slope[j] = mean(value + 1 + j) - plane.mean * plane.centroid[j];
  }
  for (int k = 0; k < Dim; ++k) {
    covariance(k, k) = 1 / covariance(k, k);
    for (int i = k + 1; i < Dim; ++i) {
      const double factor = covariance(k, i) * covariance(k, k);
      for (int j = i; j < Dim; ++j) covariance(i, j) -= factor * covariance(k, j);
      plane.slope[i] -= factor * plane.slope[k];
    }
  }
  for (int k = Dim - 1; k >= 0; --k) {
    for (int j = k + 1; j < Dim; ++j) plane.slope[k] -= covariance(k, j) * plane.slope[j];
    plane.slope[k] *= covariance(k, k);
  }
  return plane;
}

}  // namespace seiche::inline SEICHE_ABI::detail
