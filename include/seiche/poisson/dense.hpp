// Solves a system of a few cells exactly, for the bottom of a multigrid cycle.
#pragma once

#include <seiche/poisson/system.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// The inverse of the stencil's matrix, without the couplings, by Gauss-Jordan elimination.
class DenseInverse {
 public:
  static constexpr std::size_t most_cells = 24;

  void prepare(const poisson::System& system) {
    size_ = system.size();
    for (poisson::Unknown i = 0; i < size_; ++i) {
      rows_[i].fill(0);
      rows_[i][i] = system.diagonal(i);
      for (int axis = 0; axis < system.dimension(); ++axis) {
        for (const End end : {End::low, End::high})
          rows_[i][system.neighbour(i, axis, end)] -= system.weight(i, axis, end);
      }
    }
    for (poisson::Unknown k = 0; k < size_; ++k) {
      // Where the ground is faint, rounding could leave the last pivot of a region at zero or below.
      const double inverse = 1 / std::max(rows_[k][k], 1e-12 * system.diagonal(k));
      rows_[k][k] = 1;
      for (double& entry : rows_[k]) entry *= inverse;
      for (std::size_t i = 0; i < size_; ++i) {
        if (i == k) continue;
        const double factor = std::exchange(rows_[i][k], 0);
        for (std::size_t j = 0; j < most_cells; ++j) rows_[i][j] -= factor * rows_[k][j];
      }
    }
  }

  void apply(std::span<const double> b, std::span<double> x) const {
    std::array<double, most_cells> sums{};
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < most_cells; ++j) sums[j] += b[i] * rows_[i][j];
    }
    std::copy_n(sums.begin(), size_, x.begin());
  }

 private:
  std::size_t size_ = 0;
  std::array<std::array<double, most_cells>, most_cells> rows_{};
};

}  // namespace seiche::inline SEICHE_ABI::detail
