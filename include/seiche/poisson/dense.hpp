// Solves a system of a few cells exactly, for the bottom of a multigrid cycle.
#pragma once

#include <seiche/numerics/algebra.hpp>
#include <seiche/poisson/system.hpp>

#include <span>

namespace seiche::inline SEICHE_ABI::detail {

/// The factors of the stencil's matrix, without the couplings. It allocates nothing.
template <class Scalar>
class DenseSolver {
 public:
  static constexpr int most_cells = 24;

  void prepare(const poisson::System& system) {
    Square matrix = Square::Zero(system.size(), system.size());
    for (poisson::Unknown i = 0; i < system.size(); ++i) {
      // Where the ground is faint, rounding could else leave the last pivot of a region at zero or below.
      matrix(i, i) = system.diagonal(i) * (1 + 1e-12);
      for (int axis = 0; axis < system.dimension(); ++axis) {
        for (const End end : {End::low, End::high})
          matrix(i, system.neighbour(i, axis, end)) -= system.weight(i, axis, end);
      }
    }
    if (system.size() > 0) factors_.compute(matrix);
    size_ = system.size();
  }

  void apply(std::span<const double> b, std::span<double> x) const {
    if (size_ > 0) Column::Map(x.data(), size_) = factors_.solve(Column::Map(b.data(), size_));
  }

 private:
  using Square = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, 0, most_cells, most_cells>;
  using Column = Eigen::Matrix<Scalar, Eigen::Dynamic, 1, 0, most_cells, 1>;

  Eigen::Index size_ = 0;
  Eigen::LDLT<Square> factors_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
