// Times the multigrid solver against Eigen's conjugate gradient with an incomplete Cholesky factor, on one thread.
#include <seiche/poisson/multigrid.hpp>

#include <benchmark/benchmark.h>
#include <Eigen/IterativeLinearSolvers>

#include <chrono>
#include <cmath>
#include <vector>

#include "level_set_system.hpp"

namespace {

using namespace seiche;
using Sparse = Eigen::SparseMatrix<double>;
/// The natural order gives a stencil a better factor, sooner, than Eigen's default does.
using Factor = Eigen::IncompleteCholesky<double, Eigen::Lower, Eigen::NaturalOrdering<int>>;

constexpr double tolerance = 1e-8;

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Each solver sets itself up and starts from zero. Assembling Eigen's matrix is not counted.
void race_solvers(benchmark::State& state) {
  const auto system = bench::level_set_system<3>(static_cast<int>(state.range(0)), bench::dam_break_level);
  const std::vector<double> b = bench::dam_break_sources(system);
  const auto size = static_cast<Eigen::Index>(b.size());
  std::vector<Eigen::Triplet<double>> entries;
  system.for_each_entry([&](int row, int column, double value) { entries.emplace_back(row, column, value); });
  Sparse matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::Map<const Eigen::VectorXd> sources{b.data(), size};

  double ours = 0;
  double theirs = 0;
  while (state.KeepRunning()) {
    Eigen::VectorXd x = Eigen::VectorXd::Zero(size);
    ours += seconds_of([&] {
      poisson::Multigrid solver;
      solver.prepare(system);
      state.counters["iterations"] = solver.solve(system, b, {x.data(), b.size()}, {tolerance * sources.norm()});
    });
    state.counters["residual"] = (matrix * x - sources).norm() / sources.norm();
    theirs += seconds_of([&] {
      Eigen::ConjugateGradient<Sparse, Eigen::Lower, Factor> solver{matrix};
      x = solver.setTolerance(tolerance).solve(sources);
      state.counters["eigen_iterations"] = static_cast<double>(solver.iterations());
    });
  }
  state.counters["cells"] = static_cast<double>(size);
  state.counters["ratio"] = theirs / ours;
}

}  // namespace

BENCHMARK(race_solvers)
    ->Name("multigrid:eigen")
    ->Arg(32)
    ->Arg(64)
    ->Arg(128)
    ->Iterations(3)
    ->Unit(benchmark::kMillisecond);
