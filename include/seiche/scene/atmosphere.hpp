// The air around the water.
#pragma once

#include <seiche/core/error.hpp>
#include <seiche/core/text.hpp>

namespace seiche::inline SEICHE_ABI {

/// Pressures here are absolute. All others in the library count from `pressure`.
struct Atmosphere {
  double pressure = 101325;       ///< Of the ambient air, in Pa.
  double exponent = 1.4;          ///< Trapped air keeps its pressure times its volume to this power.
  double vapour_pressure = 2340;  ///< Below it, water tears even where no air can reach it. That of water at 20 °C.
  bool sealed = false;            ///< Whether the top of the domain is airtight. An open side never is.

  /// The vapour pressure, as a gauge reads it.
  [[nodiscard]] double vacuum() const { return vapour_pressure - pressure; }

  void check() const {
    detail::require_positive("air.pressure", pressure);
    detail::require_within("air.exponent", exponent, 1, 2);
    detail::require_within("air.vapour_pressure", vapour_pressure, 0, pressure);
  }
};

}  // namespace seiche::inline SEICHE_ABI
