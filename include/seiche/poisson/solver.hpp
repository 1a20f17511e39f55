// What a solver of the pressure's linear system must offer.
#pragma once

#include <seiche/poisson/system.hpp>

#include <cstddef>
#include <span>

namespace seiche::inline SEICHE_ABI::poisson {

/// When an iterative solver stops.
struct Goal {
  double residual = 0;   ///< The Euclidean norm of b - A x that is small enough.
  int iterations = 100;  ///< The most that it may take.
};

/// The system that it is given is symmetric, positive definite and not empty. It is scratch, and no part of a
/// stepper's state: its results must depend on its arguments alone.
class Solver {
 public:
  virtual ~Solver() = default;

  /// Comes once for each new matrix, before its solves.
  virtual void prepare(const System& system) = 0;

  /// Turns the guess in `x` into the solution of A x = b, and returns the iterations that it took. The caller checks
  /// the residual.
  virtual int solve(const System& system, std::span<const double> b, std::span<double> x, const Goal& goal) = 0;

  /// Whether it can solve a system that is spread over several ranks, of which some may have no part.
  [[nodiscard]] virtual bool spans_ranks() const { return false; }

  /// The memory that it holds, for the report of a run's cost.
  [[nodiscard]] virtual std::size_t bytes() const { return 0; }
};

}  // namespace seiche::inline SEICHE_ABI::poisson
