// One multigrid cycle: a symmetric, positive definite approximation of the inverse of a system's stencil.
#pragma once

#include <seiche/poisson/coarsening.hpp>
#include <seiche/poisson/dense.hpp>

#include <array>
#include <cstddef>
#include <list>
#include <numbers>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A W-cycle. A coarse cell misplaces the surface by up to its own size; with a V-cycle, those errors add up over the
/// levels, and the iterations grow with the grid.
template <class Scalar>
class Cycle {
  using System = poisson::System;
  using Unknown = poisson::Unknown;

 public:
  /// Coarsens until few cells are left, or none has a neighbour. The cycle visits each level twice as often as the
  /// one above, so levels of a few cells would cost more than all the rest.
  void prepare(const System& finest) {
    const System* system = &finest;
    int depth = 0;
    for (auto level = levels_.begin();; ++level) {
      if (is_small(*system)) return bottom_.prepare(*system);
      if (level == levels_.end()) level = levels_.emplace(level);
      resize_with_room(level->inverse_diagonal, system->size());
      system->for_each([&](Unknown i) { level->inverse_diagonal[i] = 1 / system->diagonal(i); });
      level->coarsest = !system->communicator().any(has_links(*system));
      if (level->coarsest) return;
      resize_with_room(level->spare, system->size());
      level->coarsening.build(*system, level->coarse, ++depth);
      system = &level->coarse;
      resize_with_room(level->coarse_b, system->size());
      resize_with_room(level->coarse_x, system->size());
    }
  }

  /// Overwrites `x` with about A^-1 b.
  void apply(const System& system, std::span<const double> b, std::span<double> x) {
    improve(levels_.begin(), system, b, x, true);
  }

  [[nodiscard]] std::size_t bytes() const {
    std::size_t total = 0;
    for (const Level& level : levels_) {
      total += level.coarsening.bytes() + level.coarse.bytes() +
               bytes_of(level.inverse_diagonal, level.spare, level.coarse_b, level.coarse_x);
    }
    return total;
  }

 private:
  /// What one system of the hierarchy needs, with the next coarser one.
  struct Level {
    bool coarsest = false;
    std::vector<double> inverse_diagonal;
    std::vector<double> spare;
    Coarsening coarsening;
    System coarse;
    std::vector<double> coarse_b;
    std::vector<double> coarse_x;
  };

  /// The smoother is two steps of Jacobi's method, which unlike Gauss-Seidel needs no colours, so that a periodic axis
  /// may have an odd length. The factors are Chebyshev's, for the eigenvalues of D^-1 A from 1/2 to 2.
  static constexpr std::array<double, 2> factors{1 / (1.25 + 0.75 / std::numbers::sqrt2),
                                                 1 / (1.25 - 0.75 / std::numbers::sqrt2)};

  static bool is_small(const System& system) {
    return system.size() <= DenseSolver<Scalar>::most_cells && system.communicator().size() == 1;
  }

  static bool has_links(const System& system) {
    for (Unknown i = 0; i < system.size(); ++i) {
      if (system.diagonal(i) > system.ground(i)) return true;
    }
    return false;
  }

  void improve(std::list<Level>::iterator level, const System& system, std::span<const double> b, std::span<double> x,
               bool from_zero) {
    if (is_small(system)) return bottom_.apply(b, x);
    const std::span<const double> inverse = level->inverse_diagonal;
    const std::span<double> spare = level->spare;
    if (level->coarsest) {
      system.for_each([=](Unknown i) { x[i] = inverse[i] * b[i]; });
      return;
    }
    const auto relax = [&](double factor, std::span<const double> from, std::span<double> to) {
      system.for_each_stencil_product(
          from, [=](Unknown i, double product) { to[i] = from[i] + factor * inverse[i] * (b[i] - product); });
    };
    if (from_zero) {
      system.for_each([=](Unknown i) { spare[i] = factors[0] * inverse[i] * b[i]; });
    } else {
      relax(factors[0], x, spare);
    }
    relax(factors[1], spare, x);

    system.for_each_stencil_product(x, [=](Unknown i, double product) { spare[i] = b[i] - product; });
    level->coarsening.sum(system, spare, level->coarse_b);
    improve(std::next(level), level->coarse, level->coarse_b, level->coarse_x, true);
    if (!is_small(level->coarse)) improve(std::next(level), level->coarse, level->coarse_b, level->coarse_x, false);
    level->coarsening.spread(system, level->coarse_x, x);

    relax(factors[1], x, spare);
    relax(factors[0], spare, x);
  }

  std::list<Level> levels_;
  DenseSolver<Scalar> bottom_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
