// No smoothing: the standard material point method.
#pragma once

#include <seiche/particles/flow.hpp>
#include <seiche/shape/concept.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI::smoother {

struct None {
  static constexpr std::string_view name = "none";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape>
  void smooth(Flow<Dim, Real>& /*flow*/, const Shape& /*shape*/, Column<double> /*column*/) const {}
};

}  // namespace seiche::inline SEICHE_ABI::smoother
