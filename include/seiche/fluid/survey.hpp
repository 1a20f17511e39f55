// Finds how fast signals cross the cells of a flow, and any particle that has gone wrong.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/reduce.hpp>
#include <seiche/scene/scene.hpp>
#include <seiche/step/step.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// Names the first particle that is not finite or has no volume left, or else the fastest.
template <int Dim, Precision Real>
[[noreturn, gnu::noinline, gnu::cold]] void report_invalid(const Flow<Dim, Real>& flow, const char* advice) {
  const auto harm = [](const Particle<Dim>& p) {
    const double speed = p.velocity.norm();
    return std::isfinite(speed + p.pressure + p.volume) && p.volume > 0 ? speed
                                                                        : std::numeric_limits<double>::infinity();
  };
  std::vector<Particle<Dim>> own;
  flow.for_each_particle([&](const Particle<Dim>& p) {
    if (own.empty() || harm(p) > harm(own[0])) own = {p};
  });
  const Particle<Dim> worst = std::ranges::max(flow.communicator().all_gather(own), {}, harm);
  fail<Breakdown>("particle ", worst.id, " at ", worst.position, " has velocity ", worst.velocity, " m/s, pressure ",
                  worst.pressure, " Pa and volume ", worst.volume, "; all must be finite, and the volume above 0",
                  advice);
}

/// The greatest of all particles, or zero.
struct Extremes {
  double speed = 0;
  double pressure = 0;
};

/// Throws for a particle that has gone wrong, with `advice` at the end of the message.
template <int Dim, Precision Real>
Extremes extremes_of(const Flow<Dim, Real>& flow, const char* advice) {
  using T = Batch<Real>;
  const T infinity(std::numeric_limits<Real>::infinity());
  const Vector<double, 2> most = reduce<reduction::Max>(flow, [&](const ParticleBatch<Dim, Real, false>& p) {
    const T square = p.velocity().cwiseProduct(p.velocity()).sum();
    const auto valid = square + abs(p.pressure()) + p.volume() < infinity && p.volume() > T(0);
    return join(select(valid, square, infinity), p.pressure());
  });
  if (most[0] > 0 && std::isinf(most[0])) report_invalid(flow, advice);
  return {std::sqrt(std::max(most[0], 0.0)), std::max(most[1], 0.0)};
}

/// The fourth root of the mean of the speed's fourth power, by mass: the speed of the water's quicker part.
template <int Dim, Precision Real>
double bulk_speed(const Flow<Dim, Real>& flow) {
  const auto sums = reduce<reduction::Sum>(flow, [](const ParticleBatch<Dim, Real, false>& p) {
    const Batch<Real> square = p.velocity().cwiseProduct(p.velocity()).sum();
    return join(p.mass() * square * square, p.mass());
  });
  return std::sqrt(std::sqrt(sums[0] * inverse_weight(sums[1])));
}

/// Whether water two cells across has more than this pressure, and not only the few particles of a splash.
template <int Dim, Precision Real>
bool is_widely_pressed(const Flow<Dim, Real>& flow, double pressure) {
  using T = Batch<Real>;
  const auto volume = reduce<reduction::Sum>(flow, [&](const ParticleBatch<Dim, Real, false>& p) {
    return join(select(p.pressure() > T(pressure), p.volume(), T(0)));
  });
  return volume[0] > power(2, Dim) * flow.grid().cell_volume();
}

}  // namespace detail

/// That of the stiffest liquid, or of the stiffest solid if there is none.
template <int Dim, Precision Real>
double greatest_sound_speed(const Flow<Dim, Real>& flow) {
  std::pair<bool, double> most{false, 0};
  for (const Material& material : flow.materials())
    most = std::max(most, {!material.is_solid(), material.liquid().sound_speed});
  return most.second;
}

namespace stage {

/// Limits the step by the rate (c + |v|) / h (Li 2014, Eq. 15), plus that of viscous diffusion.
struct AcousticLimit {
  static constexpr double max_cfl = 1.2;  ///< Even MUSL blows up beyond it.
  double cfl = 0.4;
  double dt = 0;  ///< A fixed step, in place of that.
  /// Whether signals may go twice as far in a plain tank. The layer at a wall or a body would then be smoothed too
  /// seldom, and drive jets.
  bool doubles = false;

  template <int Dim, Precision Real>
  [[nodiscard]] StepLimits limits(const Flow<Dim, Real>& flow, const Scene<Dim>& scene) const {
    constexpr const char* advice =
        ", with a speed under 10 times that of sound: lower cfl, raise sound_speed, or use order=musl";
    const auto [speed, pressure] = detail::extremes_of(flow, advice);
    const double cell = flow.grid().cell_size();
    const bool is_plain = !scene.has_obstacles() && std::ranges::none_of(flow.materials(), &Material::is_solid);
    double rate = 0;
    double paced = 0;
    double mach = 0;
    Damping damping{0, 0};
    for (const Material& material : flow.materials()) {
      const Liquid& liquid = material.liquid();
      const double diffusion = (Dim + 1) * liquid.viscosity / (liquid.density * cell * cell);
      const double signal = (material.sound_speed_at(pressure) + speed) / cell;
      rate = std::max(rate, signal + diffusion);
      paced = std::max(paced, (doubles && is_plain ? signal / 2 : signal) + diffusion);
      // A fast drop of spray compresses nothing, and a water hammer far more than its speed suggests.
      const bool is_fast = speed > 0.1 * liquid.sound_speed;
      const double limit = StepLimits::most_mach;
      const double squeezed = std::sqrt(pressure / liquid.density) / liquid.sound_speed;
      const bool is_local =
          is_fast && squeezed > limit && !detail::is_widely_pressed(flow, limit * limit * liquid.bulk_modulus());
      mach = std::max(mach, !is_fast ? speed / liquid.sound_speed : is_local ? limit : squeezed);
      // Left alone, a run that has blown up could go on for ever with ever shorter steps.
      if (constexpr double absurd = 10; speed > absurd * liquid.sound_speed) detail::report_invalid(flow, advice);
      // Both are whole at a Mach number of 0.1. Shifting counts the speed that the pressure could give. PIC counts an
      // eighth of that, since it takes the energy of small waves; in a viscous liquid it may damp as viscosity does.
      const double of_head = std::sqrt(2 * pressure / liquid.density);
      const double of_viscosity = 5 * liquid.viscosity / (liquid.density * cell);
      const auto share = [&](double head) {
        return std::min(std::max(std::hypot(speed, head), of_viscosity) / (0.1 * liquid.sound_speed), 1.0);
      };
      const bool is_pressed = pressure > 1e-9 * liquid.bulk_modulus();  // Shifting would nudge a drop off its path.
      damping = {std::max(damping.shifting, is_pressed ? share(of_head) : 0),
                 std::max(damping.pic, share(of_head / 8))};
    }
    return {dt > 0 ? dt : cfl / paced, max_cfl / rate, mach, 0, damping};
  }
};

}  // namespace stage
}  // namespace seiche::inline SEICHE_ABI
