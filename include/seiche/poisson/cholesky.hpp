// The direct solver of the pressure, for small problems; the only header that includes Eigen's sparse matrices.
#pragma once

#include <seiche/poisson/solver.hpp>

#include <Eigen/SparseCholesky>

#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::poisson {

/// One of Eigen's sparse direct solvers, or of its wrappers for CHOLMOD and others.
template <class T>
concept Factorisation = requires(T factors, const typename T::MatrixType& matrix, const Eigen::VectorXd& b) {
  factors.compute(matrix);
  factors.solve(b);
  { factors.info() } -> std::same_as<Eigen::ComputationInfo>;
};

template <Factorisation Factors = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>>
class Cholesky final : public Solver {
  using Sparse = typename Factors::MatrixType;
  using Column = Eigen::Matrix<typename Sparse::Scalar, Eigen::Dynamic, 1>;

 public:
  /// The factor grows faster than the system. Beyond these sizes, it takes gigabytes and minutes for each step.
  static constexpr std::size_t most_unknowns(int dimension) { return dimension == 3 ? 200'000 : 4'000'000; }

  void prepare(const System& system) override {
    if (const std::size_t most = most_unknowns(system.dimension()); system.size() > most) {
      detail::fail("the water fills ", system.size(), " cells, and the limit of the Cholesky solver is ", most,
                   "; set poisson_solver to multigrid");
    }
    std::vector<Eigen::Triplet<typename Sparse::Scalar>> entries;
    system.for_each_entry([&](Unknown row, Unknown column, double value) { entries.emplace_back(row, column, value); });
    Sparse matrix(system.size(), system.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    factors_.compute(matrix);
    if (factors_.info() != Eigen::Success)
      detail::fail<Breakdown>(
          "the pressure's matrix is singular, and has no Cholesky factor; set poisson_solver to multigrid");
  }

  int solve(const System& system, std::span<const double> b, std::span<double> x, const Goal& /*goal*/) override {
    Eigen::Map<Column>(x.data(), system.size()) = factors_.solve(Eigen::Map<const Column>(b.data(), system.size()));
    return 1;
  }

 private:
  Factors factors_;
};

}  // namespace seiche::inline SEICHE_ABI::poisson
