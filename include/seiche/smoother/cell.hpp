// The cell-based smoother: each particle takes the mass-weighted mean of its cell (Yang 2017, Eq. 4).
#pragma once

#include <seiche/shape/nearest.hpp>
#include <seiche/smoother/mean.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI::smoother {

struct Cell {
  static constexpr std::string_view name = "cell";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& /*shape*/, Column<double> column) const {
    detail::replace_by_mean<lattice::Cell>(flow, shape::Nearest{}, column);
  }
};

}  // namespace seiche::inline SEICHE_ABI::smoother
