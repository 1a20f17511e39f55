// How far the particles are from an exact solution, and how fast such errors fall.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <optional>
#include <span>

namespace seiche::inline SEICHE_ABI {

/// Means are weighted by volume (Chen 2018, Eq. 39, and Song 2020, Eq. 40, for a unit volume).
struct ErrorNorms {
  double mean = 0;
  double rms = 0;
  double maximum = 0;
};

/// The norms of `error(particle)` over all particles.
template <int Dim, std::invocable<ParticleView<Dim>> Deviation>
ErrorNorms error_norms(const Simulation<Dim>& simulation, const Deviation& error) {
  ErrorNorms sums;
  double volume = 0;
  for (const ParticleView<Dim> particle : simulation.particles()) {
    const double size = std::abs(error(particle));
    sums.mean += size * particle.volume();
    sums.rms += size * size * particle.volume();
    sums.maximum = std::max(sums.maximum, size);
    volume += particle.volume();
  }
  const Communicator& ranks = simulation.communicator();
  volume = ranks.reduce(volume);
  if (volume == 0) return {};
  return {ranks.reduce(sums.mean) / volume, std::sqrt(ranks.reduce(sums.rms) / volume),
          ranks.reduce<reduction::Max>(sums.maximum)};
}

/// How far `values` pass beyond the two levels of a jump, as a share of the jump.
inline double overshoot(std::span<const double> values, double one_level, double other_level) {
  const auto [low, high] = std::minmax(one_level, other_level);
  detail::require_positive("the height of the jump", high - low);
  double most = 0;
  for (const double value : values) most = std::max({most, value - high, low - value});
  return most / (high - low);
}

/// The least-squares slope of log(error) over log(size). Empty unless there are two sizes, and all is positive.
inline std::optional<double> convergence_rate(std::span<const double> sizes, std::span<const double> errors) {
  if (sizes.size() != errors.size())
    detail::fail("there are ", sizes.size(), " sizes and ", errors.size(), " errors; give one error for each size");
  double middle = 0;
  for (const double size : sizes) middle += std::log(size) / static_cast<double>(sizes.size());
  double spread = 0;
  double rise = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    spread += std::pow(std::log(sizes[i]) - middle, 2);
    rise += (std::log(sizes[i]) - middle) * std::log(errors[i]);
  }
  return spread > 1e-20 && std::isfinite(rise) ? std::optional{rise / spread} : std::nullopt;
}

/// The rate r for which results f(s) = f0 + C s^r at three sizes, in order, differ by these two amounts: between
/// the first two, and between the last two. The sizes need not have a common ratio. Empty if no rate from -10 to
/// 10 does it, as when the differences have opposite signs.
inline std::optional<double> self_convergence_rate(std::span<const double, 3> sizes, double first_difference,
                                                   double second_difference) {
  const double wanted = first_difference / second_difference;
  const double before = std::log(sizes[0] / sizes[1]);
  const double after = std::log(sizes[2] / sizes[1]);
  const auto too_large = [&](double rate) { return -std::expm1(rate * before) / std::expm1(rate * after) > wanted; };
  double low = -10;
  double high = 10.1;  // No midpoint is zero, where the ratio is 0 / 0.
  if (!(wanted > 0) || !(before * after < 0) || too_large(low) == too_large(high)) return std::nullopt;
  for (int halving = 0; halving < 45; ++halving) {
    const double middle = (low + high) / 2;
    (too_large(middle) == too_large(low) ? low : high) = middle;
  }
  return low;
}

}  // namespace seiche::inline SEICHE_ABI
