// The viscous stress of a liquid.
#pragma once

#include <seiche/material/material.hpp>

namespace seiche::inline SEICHE_ABI {

template <class T, int Dim>
Matrix<T, Dim> symmetric_part(const Matrix<T, Dim>& matrix) {
  return (matrix + matrix.transpose()) * T(0.5);
}

/// tau = 2 mu (D - tr(D) I / 3) (Li 2014, Eq. 29, with the volumetric term that it omits). In 1D and 2D the
/// liquid is in plane strain, so the third holds there too.
template <class T, int Dim>
Matrix<T, Dim> viscous_stress(const Material& material, const Matrix<T, Dim>& strain_rate) {
  const T mean = strain_rate.trace() * T(1.0 / 3);
  Matrix<T, Dim> deviator = strain_rate;
  for (int axis = 0; axis < Dim; ++axis) deviator(axis, axis) -= mean;
  T viscosity(material.liquid().viscosity);
  if (!material.is_built_in()) {
    viscosity = material.viscosity_at(sqrt(T(2) * (deviator.cwiseProduct(deviator).sum() + T(3 - Dim) * mean * mean)));
  }
  return deviator * (T(2) * viscosity);
}

}  // namespace seiche::inline SEICHE_ABI
