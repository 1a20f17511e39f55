// The pressure in gaps that are too narrow for particles, such as that under a body on a floor.
#pragma once

#include <seiche/fluid/explicit/remainder.hpp>
#include <seiche/grid/memory.hpp>

#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// Overwrites the `pressure` of the open cells that no particle and no `air` reaches. Their head is harmonic, and that
/// of the water or the air at the gap's mouths. Jacobi's method finds that, from the `last` pressure. Returns whether
/// there are any.
template <int Dim, Precision Real>
bool seep(StepState<Dim, Real>& state, const Field<Dim, Real, 2, lattice::Cell>& air,
          const PressureSums<Dim, Real>& sums, const FieldMemory<Dim, 1>& last, CellField<Dim, Real>& pressure) {
  using Cell = Node<Dim, 1>;
  constexpr int most_passes = 100;
  const auto& cuts = state.template get<CutCells<Dim, Real>>();
  if (!cuts.immersed) return false;
  const Grid<Dim>& grid = state.flow.grid();
  const double least = 1e-3 * grid.cell_volume();
  const Point<Dim> rise =
      state.acceleration().uniform().cwiseProduct(grid.spacing()) * state.flow.materials()[0].liquid().density;
  auto gaps = make_field<1, lattice::Cell>(state.flow, Parity::none());
  for_each_node<1>(into(gaps), [&](const Cell& cell) {
    if (cuts.solid(cell) > Real{0.4} && sums[cell][1] < least && air[cell][1] == 0 && !cuts.buried(cell) &&
        holds_cell(grid, cell.index()))
      gaps[cell][0] = 1;
  });
  if (reduce_nodes(gaps, [&](const Node<Dim>& cell) { return join(gaps[cell][0]); })[0] == 0) return false;
  auto whole = make_field<1, lattice::Cell>(state.flow, Parity::none());
  auto next = make_field<1, lattice::Cell>(state.flow, Parity::none());
  last.recall(whole);
  const auto around = [&](const Cell& cell) {
    Point<2> sum;
    for_each_face<Dim>([&](int axis, End end) {
      const Address other = cell.neighbour(axis, sign_of(end));
      const int beyond = cell.index()[axis] + sign_of(end);
      if (!grid.domain().is_periodic(axis) && (beyond < 0 || beyond >= grid.cells()[axis])) return;
      const bool reached = sums[other][1] >= least;
      const double there = reached             ? sums[other][0] / sums[other][1]
                           : air[other][1] > 0 ? air[other][0]
                                               : whole[other][0];
      sum += Point<2>{there - rise[axis] * sign_of(end), 1} * (1.0 - cuts.closed(end == End::low ? cell : other, axis));
    });
    return static_cast<Real>(sum[0] * inverse_weight(sum[1]));
  };
  for (int pass = 0; pass < most_passes; ++pass) {
    for_each_node<1>(into(next), [&](const Cell& cell) { next[cell][0] = gaps[cell][0] > 0 ? around(cell) : 0; });
    std::swap(whole, next);
    const auto most = reduce_nodes<reduction::Max>(gaps, [&](const Node<Dim>& cell) {
      return join(gaps[cell][0] * std::abs(whole[cell][0] - next[cell][0]), std::abs(whole[cell][0]));
    });
    if (most[0] <= 1e-5 * most[1]) break;
  }
  for_each_node<1>(into(pressure), [&](const Cell& cell) {  // Loads are interpolated from the cells on both sides too.
    if (sums[cell][1] >= least || air[cell][1] > 0) return;
    for_each_face<Dim>([&](int axis, End end) {
      if (const Address other = cell.neighbour(axis, sign_of(end)); gaps[other][0] > 0)
        pressure[cell][0] = static_cast<Real>(whole[other][0] - rise[axis] * sign_of(end));
    });
    if (gaps[cell][0] > 0) pressure[cell][0] = whole[cell][0];
  });
  return true;
}

}  // namespace seiche::inline SEICHE_ABI::detail
