// Mixed quadrature: Gauss points in the internal cells, and the particles in the others (Song 2020, section 2.4).
#pragma once

#include <seiche/quadrature/gauss_cells.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI::quadrature {

/// A cell is internal if it and all its neighbours hold particles of one material.
struct Mixed {
  static constexpr std::string_view name = "mixed";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape, GridField... Fields, SweepKernel<Dim, Real> Amounts,
            class Deposit>
  void integrate(Flow<Dim, Real>& flow, const Shape& /*shape*/, const Targets<Fields...>& targets,
                 const Amounts& amounts, const Deposit& deposit) const {
    const auto whole = detail::Census<Dim, Real>{flow}.internal_cells();
    detail::integrate_cells<Shape>(flow, whole, targets, amounts, deposit);
  }
};

}  // namespace seiche::inline SEICHE_ABI::quadrature
