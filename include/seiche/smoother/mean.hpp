// The weighted mean of a particle quantity at each node or cell.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>

namespace seiche::inline SEICHE_ABI::detail {

/// Channel 0 is the mean at each node, weighted by N m.
template <Lattice On, int Dim, Precision Real, ShapeFunction Shape>
Field<Dim, Real, 2, On> weighted_mean(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column) {
  auto mean = make_field<2, On>(flow);
  sweep(flow, into(mean), [&](const ParticleBatch<Dim, Real>& p) {
    p.stencil(shape, On{}).scatter(mean, join(p.mass() * p[column], p.mass()));
  });
  for_each_node(into(mean), [&](const Node<Dim>& node) { mean[node][0] *= inverse_weight(mean[node][1]); });
  return mean;
}

/// Replaces each particle's value by the interpolated means of its nodes.
template <Lattice On, int Dim, Precision Real, ShapeFunction Shape>
void replace_by_mean(Flow<Dim, Real>& flow, const Shape& shape, Column<double> column) {
  const auto mean = weighted_mean<On>(flow, shape, column);
  sweep(flow, [&](const ParticleBatch<Dim, Real>& p) { p[column] = p.stencil(shape, On{}).gather(mean)[0]; });
}

}  // namespace seiche::inline SEICHE_ABI::detail
