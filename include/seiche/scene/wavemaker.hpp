// A piston, and the motions with which it makes waves that run along the first axis.
#pragma once

#include <seiche/scene/wall.hpp>

#include <cmath>
#include <numbers>
#include <string>

namespace seiche::inline SEICHE_ABI {

namespace detail {

template <int Dim>
Freedoms along_first_axis(double shift) {
  return Dim == 3 ? Freedoms{.surge = shift} : Freedoms{.sway = shift};
}

inline void check_wave(double depth, double height, double gravity) {
  constexpr double breaking = 0.78;
  require_positive("the depth under a wave", depth);
  require_positive("the height of a wave", height);
  require_positive("gravity", gravity);
  if (height > breaking * depth)
    fail("a wave is ", height, " m high, and breaks above ", breaking * depth, " m in this depth; make it lower");
}

}  // namespace detail

/// A wall that fills all before `face` along the first axis. Leave it room for its stroke.
template <int Dim>
  requires(Dim >= 2)
Wall<Dim> piston(const std::string& name, double face, const Motion<Dim>& motion) {
  const Point<Dim> along = Point<Dim>::Unit(0);
  return {.name = name, .region = HalfSpace<Dim>{along * face, along}, .motion = motion};
}

/// One crest. The piston moves with the mean velocity under Rayleigh's wave (Goring 1979; Guizien and Barthelemy 2002).
template <int Dim>
  requires(Dim >= 2)
struct SolitaryWave {
  double depth = 0;   ///< Of the still water, in m.
  double height = 0;  ///< Of the crest above it.
  double gravity = 9.8;

  [[nodiscard]] double speed() const { return std::sqrt(gravity * (depth + height)); }
  /// The surface is height / cosh^2(k (x - speed t)), with this k.
  [[nodiscard]] double wave_number() const { return std::sqrt(0.75 * height / (depth + height)) / depth; }
  /// How far the piston moves.
  [[nodiscard]] double stroke() const { return 2 * height / (wave_number() * depth); }
  /// When the crest leaves the piston, which is then half way. At time 0 the wave is 1/500 as high there.
  [[nodiscard]] double crest_time() const { return (3.8 / wave_number() + stroke() / 2) / speed(); }

  operator Motion<Dim>() const {
    detail::check_wave(depth, height, gravity);
    return [wave = *this, first = place(0)](double time) {
      return detail::along_first_axis<Dim>(wave.place(time) - first);
    };
  }

 private:
  /// Solves x = stroke / 2 tanh(k (crest - x)) by Newton's method.
  [[nodiscard]] double place(double time) const {
    double x = 0;
    for (int round = 0; round < 8; ++round) {
      const double level = std::tanh(wave_number() * (speed() * (time - crest_time()) - x));
      x -= (x - stroke() / 2 * level) / (1 + height / depth * (1 - level * level));
    }
    return x;
  }
};

/// A train of waves, by the linear theory of a piston (Biesel and Suquet 1951).
template <int Dim>
  requires(Dim >= 2)
struct RegularWaves {
  double depth = 0;   ///< Of the still water, in m.
  double height = 0;  ///< From trough to crest.
  double period = 0;  ///< In s. The waves grow over the first two.
  double gravity = 9.8;

  /// Solves omega^2 = g k tanh(k depth) by Newton's method.
  [[nodiscard]] double wave_number() const {
    const double deep = std::pow(2 * std::numbers::pi / period, 2) * depth / gravity;
    double x = deep / std::sqrt(std::tanh(deep));
    for (int round = 0; round < 8; ++round)
      x -= (x * std::tanh(x) - deep) / (std::tanh(x) + x / std::pow(std::cosh(x), 2));
    return x / depth;
  }

  /// From the piston's hindmost place to its foremost; it starts half way.
  [[nodiscard]] double stroke() const {
    const double x = wave_number() * depth;
    return height * (1 + 2 * x / std::sinh(2 * x)) / (2 * std::tanh(x));
  }

  operator Motion<Dim>() const {
    detail::check_wave(depth, height, gravity);
    detail::require_positive("the period of the waves", period);
    return Harmonic<Dim>{
        .amplitude = detail::along_first_axis<Dim>(stroke() / 2), .frequency = 1 / period, .ramp = 2 * period};
  }
};

}  // namespace seiche::inline SEICHE_ABI
