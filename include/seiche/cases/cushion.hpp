// The greatest pressure of a cushion of air that stops a mass (Bagnold 1939).
#pragma once

#include <seiche/scene/atmosphere.hpp>

#include <cmath>

namespace seiche::inline SEICHE_ABI::detail {

/// Over the ambient one, when it has taken this kinetic `energy`. The atmosphere works on it too.
inline double cushion_pressure(const Atmosphere& air, double volume, double energy) {
  const auto work = [&](double share) {
    const double power = air.exponent - 1;
    return air.pressure * volume *
           ((power > 0 ? std::expm1(-power * std::log(share)) / power : -std::log(share)) + share - 1);
  };
  double low = 0;
  double high = 1;
  for (int round = 0; round < 60; ++round) (work((low + high) / 2) > energy ? low : high) = (low + high) / 2;
  return air.pressure * (std::pow(high, -air.exponent) - 1);
}

}  // namespace seiche::inline SEICHE_ABI::detail
