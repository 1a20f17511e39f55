// The surface in a rectangular tank that sways harmonically, by linear theory.
#pragma once

#include <seiche/measure/natural_frequency.hpp>

#include <cmath>
#include <numbers>

namespace seiche::inline SEICHE_ABI::detail {

/// The tank is at sway sin(2 pi frequency t + phase), and the water starts flat and at rest in it.
struct SwayingTank {
  double length;
  double depth;
  double gravity;
  double sway;
  double frequency;
  double phase;  ///< In radians.

  /// The sum of the odd modes, each an oscillator that is drawn towards its share of the static tilt.
  [[nodiscard]] double elevation(double x, double time) const {
    using std::numbers::pi;
    const double omega = 2 * pi * frequency;
    double sum = 0;
    for (int mode = 1; mode < 40; mode += 2) {
      const double sigma = 2 * pi * natural_frequency(length, depth, mode, gravity);
      const double tilt = -sway * omega * omega / gravity * 4 * length / std::pow(mode * pi, 2);
      const double response = std::sin(omega * time + phase) - std::sin(phase) * std::cos(sigma * time) -
                              omega / sigma * std::cos(phase) * std::sin(sigma * time);
      sum += tilt * response / (1 - std::pow(omega / sigma, 2)) * std::cos(mode * pi * x / length);
    }
    return sum;
  }
};

}  // namespace seiche::inline SEICHE_ABI::detail
