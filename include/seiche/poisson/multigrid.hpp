// The iterative solver of the pressure: conjugate gradients, preconditioned by a geometric multigrid cycle.
#pragma once

#include <seiche/poisson/cycle.hpp>
#include <seiche/poisson/solver.hpp>

#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::poisson {

/// It assembles no matrix, runs on the system's threads with the same bits on any number of them, and allocates
/// only when the system outgrows those before it.
template <std::same_as<double> Scalar>
class BasicMultigrid final : public Solver {
 public:
  void prepare(const System& system) override {
    cycle_.prepare(system);
    for (std::vector<double>* values : {&residual_, &direction_, &work_})
      detail::resize_with_room(*values, system.size());
  }

  int solve(const System& system, std::span<const double> b, std::span<double> x, const Goal& goal) override {
    const detail::Lockstep lockstep{system.communicator()};
    system.apply(x, work_);
    system.for_each([&](Unknown i) { residual_[i] = b[i] - work_[i]; });
    int iterations = 0;
    for (double last = 0;
         iterations < goal.iterations && system.dot(residual_, residual_) > goal.residual * goal.residual;
         ++iterations) {
      cycle_.apply(system, residual_, work_);
      const double energy = system.dot(residual_, work_);
      if (iterations == 0) {
        direction_.swap(work_);
      } else {
        system.for_each([&, turn = energy / last](Unknown i) { direction_[i] = work_[i] + turn * direction_[i]; });
      }
      last = energy;
      system.apply(direction_, work_);
      system.for_each([&, length = energy / system.dot(direction_, work_)](Unknown i) {
        x[i] += length * direction_[i];
        residual_[i] -= length * work_[i];
      });
    }
    return iterations;
  }

  [[nodiscard]] bool spans_ranks() const override { return true; }

  [[nodiscard]] std::size_t bytes() const override {
    return cycle_.bytes() + detail::bytes_of(residual_, direction_, work_);
  }

 private:
  detail::Cycle<Scalar> cycle_;
  std::vector<double> residual_;
  std::vector<double> direction_;
  std::vector<double> work_;
};

/// It is a template only so that programs which never use it need not compile it.
using Multigrid = BasicMultigrid<double>;

}  // namespace seiche::inline SEICHE_ABI::poisson
