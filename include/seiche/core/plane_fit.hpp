// The weighted least-squares plane through scattered values (Chen 2018, Eqs. 27 and 28).
#pragma once

#include <seiche/core/algebra.hpp>

#include <Eigen/LU>

namespace seiche::inline SEICHE_ABI::detail {

/// Values are summed as w, w x, w x x^T, w q and w q x, with x in cells from a point nearby.
template <int Dim>
inline constexpr int plane_moments = 2 + 2 * Dim + triangle(Dim);

/// One value's share of the sums.
template <class T, int Dim>
Vector<T, plane_moments<Dim>> moments_of(const T& weight, const Vector<T, Dim>& offset, const T& value) {
  const Vector<T, Dim> first = offset * weight;
  const Matrix<T, Dim> second = first * offset.transpose();
  return join(weight, first, pack_symmetric<T, Dim>(second), weight * value, first * value);
}

template <int Dim>
struct Plane {
  Vector<double, Dim> centroid;
  double mean;
  Vector<double, Dim> slope;

  [[nodiscard]] double at(const Vector<double, Dim>& offset) const { return mean + slope.dot(offset - centroid); }
};

/// Enough to make the covariance of one point, or of points in a line, invertible; 1e-2 makes still water creep.
inline constexpr double plane_regularisation = 1e-6;

/// Fits about the weighted centroid. The sum of the weights must be positive.
template <int Dim>
Plane<Dim> fit_plane(const Vector<double, plane_moments<Dim>>& sums, double regularisation = plane_regularisation) {
  const Vector<double, plane_moments<Dim>> means = sums * (1 / sums[0]);
  const Vector<double, Dim> centroid = means.template segment<Dim>(1);
  const double mean = means[1 + Dim + triangle(Dim)];
  Matrix<double, Dim> covariance =
      unpack_symmetric<Dim>(means.template segment<triangle(Dim)>(1 + Dim)) - centroid * centroid.transpose();
  covariance.diagonal().array() += regularisation;
  return {centroid, mean, covariance.inverse() * (means.template tail<Dim>() - mean * centroid)};
}

}  // namespace seiche::inline SEICHE_ABI::detail
