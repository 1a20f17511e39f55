// The shear stress of an elastic solid made of particles.
#pragma once

#include <seiche/core/batch.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// Adds dt (2 G D' + W s - s W) to the packed deviator s: the Jaumann rate (Li 2014, Eqs. 25 to 28).
template <int Dim, Precision Real>
[[gnu::noinline]] void add_shear(Eigen::Map<Vector<Batch<Real>, triangle(Dim)>> deviator,
                                 const Matrix<Batch<Real>, Dim>& gradient, double shear_modulus, double dt) {
  using T = Batch<Real>;
  const Matrix<T, Dim> old = unpack_symmetric<Dim>(deviator);
  const T mean = gradient.trace() * (2.0 / 3);
  for (int j = 0; j < Dim; ++j) {
    for (int i = 0; i <= j; ++i) {
      T turn = 0;
      for (int k = 0; k < Dim; ++k)
        turn += (gradient(i, k) - gradient(k, i)) * old(k, j) + (gradient(j, k) - gradient(k, j)) * old(k, i);
      const T shear = gradient(i, j) + gradient(j, i) - (i == j ? mean : T(0));
      deviator[triangle(j) + i] += (shear * shear_modulus + turn * 0.5) * dt;
    }
  }
}

}  // namespace seiche::inline SEICHE_ABI::detail
