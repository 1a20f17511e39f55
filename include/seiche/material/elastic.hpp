// The law of an elastic solid made of particles.
#pragma once

#include <seiche/numerics/batch.hpp>

#include <concepts>

namespace seiche::inline SEICHE_ABI {

/// Linear and isotropic, on the Jaumann rate of the stress: small strains with any rotation. It is in plane strain in
/// 2D, and in uniaxial strain in 1D.
struct Elastic {
  double density = 1000;  ///< In kg/m^3.
  double young = 1e6;     ///< In Pa.
  double poisson = 0.3;

  [[nodiscard]] double bulk_modulus() const { return young / (3 * (1 - 2 * poisson)); }
  [[nodiscard]] double shear_modulus() const { return young / (2 * (1 + poisson)); }

  /// The stress without its mean, after `dt` under a velocity `gradient`: it gains dt (2 G D' + W s - s W), the Jaumann
  /// rate (Li 2014, Eqs. 25 to 28). For a law of your own, derive from this one and hide it; `Dim` is then always 3.
  template <class T, int Dim>
  [[nodiscard, gnu::noinline]] Matrix<T, Dim> deviator(const Matrix<T, Dim>& old, const Matrix<T, Dim>& gradient,
                                                       double dt) const {
    const T mean = gradient.trace() * (2.0 / 3);
    Matrix<T, Dim> now;
    for (int j = 0; j < Dim; ++j) {
      for (int i = 0; i <= j; ++i) {
        T turn = 0;
        for (int k = 0; k < Dim; ++k)
          turn += (gradient(i, k) - gradient(k, i)) * old(k, j) + (gradient(j, k) - gradient(k, j)) * old(k, i);
        const T shear = gradient(i, j) + gradient(j, i) - (i == j ? mean : T(0));
        now(i, j) = now(j, i) = old(i, j) + (shear * shear_modulus() + turn * 0.5) * dt;
      }
    }
    return now;
  }

  void check() const {
    detail::require_positive("density", density);
    detail::require_positive("young", young);
    detail::require_within("poisson", poisson, -0.99, 0.499);
  }
};

template <class T>
concept ElasticLaw =
    std::derived_from<T, Elastic> && std::copyable<T> && requires(const T& law, Matrix<Batch<double>, 3> value) {
      { law.deviator(value, value, 1.0) } -> std::convertible_to<Matrix<Batch<double>, 3>>;
    };

}  // namespace seiche::inline SEICHE_ABI
