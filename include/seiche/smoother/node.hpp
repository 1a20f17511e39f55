// The node-based smoother: each particle interpolates the nodal means (the "NB" of Yang 2017).
#pragma once

#include <seiche/smoother/mean.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI::smoother {

struct Node {
  static constexpr std::string_view name = "node";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column) const {
    detail::replace_by_mean<lattice::Node>(flow, shape, column);
  }
};

}  // namespace seiche::inline SEICHE_ABI::smoother
