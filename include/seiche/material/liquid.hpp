// The law of a liquid: its equation of state and its viscosity.
#pragma once

#include <seiche/numerics/batch.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>

namespace seiche::inline SEICHE_ABI {

enum class EquationOfState : std::uint8_t {
  linear,  ///< p = K (1 - J), with K = density x sound_speed^2 (Chen 2018, Eq. 5).
  tait,    ///< p = K (J^-n - 1) / n.
};

/// A Newtonian liquid. For another law, derive from it and hide `viscosity_at`, or both `pressure` and
/// `strain`; they are called with batches of `double` or `float`.
struct Liquid {
  /// The least sound speed that a scene chooses, in m/s. Water is then 18 times as stiff as the atmosphere.
  static constexpr double least_speed = 50;
  /// A stepper replaces this sound speed by one that suits its scene. It is the next number above the least, so that a
  /// law can be used without a scene too.
  static constexpr double automatic = 0x1.9000000000001p5;

  double density = 1000;           ///< At zero pressure, in kg/m^3.
  double sound_speed = automatic;  ///< In m/s.
  double viscosity = 1e-3;  ///< Dynamic, in Pa s. For a law of your own, the most it reaches: it limits the step.
  EquationOfState equation = EquationOfState::linear;
  double exponent = 7;  ///< Tait's n.

  [[nodiscard]] double bulk_modulus() const { return density * sound_speed * sound_speed; }

  /// The pressure at the volumetric strain J - 1.
  template <class T>
  [[nodiscard]] T pressure(const T& strain) const {
    using std::expm1, std::log1p;
    if (equation == EquationOfState::linear) return T(-bulk_modulus()) * strain;
    return T(bulk_modulus() / exponent) * expm1(T(-exponent) * log1p(strain));
  }

  /// The inverse of `pressure`.
  template <class T>
  [[nodiscard]] T strain(const T& pressure) const {
    using std::expm1, std::log1p;
    if (equation == EquationOfState::linear) return T(-1 / bulk_modulus()) * pressure;
    return expm1(T(-1 / exponent) * log1p(T(exponent / bulk_modulus()) * pressure));
  }

  /// The apparent viscosity at the shear rate sqrt(2 D':D'), in 1/s.
  template <class T>
  [[nodiscard]] T viscosity_at(const T& /*shear_rate*/) const {
    return T(viscosity);
  }

  void check() const {
    detail::require_positive("density", density);
    detail::require_positive("sound_speed", sound_speed);
    detail::require_not_negative("viscosity", viscosity);
    detail::require_positive("exponent", exponent);
  }

  bool operator==(const Liquid&) const = default;
};

template <class T>
concept LiquidLaw = std::derived_from<T, Liquid> && std::copyable<T> && requires(const T& law, Batch<double> value) {
  { law.pressure(value) } -> std::convertible_to<Batch<double>>;
  { law.strain(value) } -> std::convertible_to<Batch<double>>;
  { law.viscosity_at(value) } -> std::convertible_to<Batch<double>>;
};

/// The scales of a flow, in SI units.
struct FlowScales {
  double speed = 0;
  double length = 1;
  double acceleration = 0;  ///< Of gravity and body forces.
  double kinematic_viscosity = 0;
  double density_change = 0.01;  ///< The share by which the density may vary; 0.03 at most is usual.
};

/// Morris's estimate of the artificial sound speed (Chen 2018, Eq. 7).
inline double estimate_sound_speed(const FlowScales& scales) {
  detail::require_not_negative("speed", scales.speed);
  detail::require_positive("length", scales.length);
  detail::require_not_negative("acceleration", scales.acceleration);
  detail::require_not_negative("kinematic_viscosity", scales.kinematic_viscosity);
  detail::require_positive("density_change", scales.density_change);
  return std::sqrt(std::max({scales.speed * scales.speed, scales.kinematic_viscosity * scales.speed / scales.length,
                             scales.acceleration * scales.length}) /
                   scales.density_change);
}

}  // namespace seiche::inline SEICHE_ABI
