// The law of an elastic solid made of particles.
#pragma once

#include <seiche/core/error.hpp>

namespace seiche::inline SEICHE_ABI {

/// Linear and isotropic, on the Jaumann rate of the stress: small strains with any rotation. It is in plane strain in
/// 2D, and in uniaxial strain in 1D.
struct Elastic {
  double density = 1000;  ///< In kg/m^3.
  double young = 1e6;     ///< In Pa.
  double poisson = 0.3;

  [[nodiscard]] double bulk_modulus() const { return young / (3 * (1 - 2 * poisson)); }
  [[nodiscard]] double shear_modulus() const { return young / (2 * (1 + poisson)); }

  void check() const {
    detail::require_positive("density", density);
    detail::require_positive("young", young);
    detail::require_within("poisson", poisson, -0.99, 0.499);
  }
};

}  // namespace seiche::inline SEICHE_ABI
