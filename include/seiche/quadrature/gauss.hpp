// Gauss quadrature in every cell that holds water (Song 2020, section 2.3).
#pragma once

#include <seiche/quadrature/gauss_cells.hpp>

#include <string_view>

namespace seiche::inline SEICHE_ABI::quadrature {

/// For domains that are full. A cell that a free surface or a wall cuts counts as full too, so the water there weighs
/// too much. Only where materials meet are the particles the integration points.
struct Gauss {
  static constexpr std::string_view name = "gauss";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape, GridField... Fields, SweepKernel<Dim, Real> Amounts,
            class Deposit>
  void integrate(Flow<Dim, Real>& flow, const Shape& /*shape*/, const Targets<Fields...>& targets,
                 const Amounts& amounts, const Deposit& deposit) const {
    const auto whole = detail::Census<Dim, Real>{flow}.internal_cells(true);
    detail::integrate_cells<Shape>(flow, whole, targets, amounts, deposit);
  }
};

}  // namespace seiche::inline SEICHE_ABI::quadrature
