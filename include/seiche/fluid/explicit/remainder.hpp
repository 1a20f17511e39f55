// The smooth pressure that a background leaves to the particles near the surface; docs/equations.md has its use.
#pragma once

#include <seiche/fluid/filled_cells.hpp>
#include <seiche/fluid/survey.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace seiche::inline SEICHE_ABI::detail {

/// About each cell: V p of the liquids, continued hydrostatically to its centre; their V; that of the solids; and V
/// |p|.
template <int Dim, Precision Real>
using PressureSums = Field<Dim, Real, 4, lattice::Cell>;

/// For each cell that solids leave room in: the sum of `value(cell)` at the points where the surface crosses the lines
/// to its neighbours, and their number. The lines of a cell that is not `plain` do not count. For any: 1 if it is dry,
/// but near water.
template <int Dim, Precision Real, class Value, class Plain>
Field<Dim, Real, 3, lattice::Cell> sum_at_surface(StepState<Dim, Real>& state, const Value& value, const Plain& plain) {
  const auto& cells = state.template get<FilledCells<Dim, Real>>();
  const auto& cuts = state.template get<CutCells<Dim, Real>>();
  constexpr double most_solid = 0.6;
  auto sums = make_field<3, lattice::Cell>(state.flow);
  for_each_node<1>(into(sums), [&](const Node<Dim, 1>& cell) {
    const bool is_dry = !cells.wet(cell) && cells.covered(cell) >= Real{0.01};
    if (is_dry && cuts.solid(cell) < most_solid / 2) sums[cell][2] = 1;
    for_each_face<Dim>([&](int axis, End end) {
      const Address other = cell.neighbour(axis, sign_of(end));
      if (cells.wet(cell) == cells.wet(other) || cuts.closed(end == End::low ? cell : other, axis) > Real{0.9}) return;
      if (is_dry || (!cells.wet(cell) && cuts.solid(cell) < most_solid)) sums[cell][2] = 1;  // As in an empty slot.
      if (std::max(cuts.solid(cell), cuts.solid(other)) > most_solid) return;
      const Node<Dim, 1> wet = cells.wet(cell) ? cell : cell.at(other);
      const Node<Dim, 1> dry = cells.wet(cell) ? cell.at(other) : cell;

      if (cells.covered(dry) == 0 || !plain(wet) || !plain(dry)) return;
      sums[cell][0] += static_cast<Real>(std::lerp(value(wet), value(dry), cells.crossing(wet, dry, axis, end)));
      sums[cell][1] += 1;
    });
  });
  return sums;
}

template <int Dim, Precision Real, int Channels>
auto summed_around(Flow<Dim, Real>& flow, const Field<Dim, Real, Channels, lattice::Cell>& field) {
  auto sums = make_field<Channels, lattice::Cell>(flow);
  for_each_node<1>(into(sums), [&](const Node<Dim, 1>& cell) {
    for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1),
                        [&](const Index<Dim>& offset) { sums[cell] += field[cell.neighbour(offset)]; });
  });
  return sums;
}

/// The speed that the greatest difference of head across a thin surface would give water of this density.
template <int Dim, Precision Real>
double speed_through_thin(StepState<Dim, Real>& state, const PressureSums<Dim, Real>& sums, double density) {
  const auto& cuts = state.template get<CutCells<Dim, Real>>();
  if (!cuts.thin) return 0;
  const Grid<Dim>& grid = state.flow.grid();
  const Point<Dim> rise = state.acceleration().uniform().cwiseProduct(grid.spacing()) * (2 * density);
  auto jumps = make_field<1, lattice::Cell>(state.flow);
  for_each_node<1>(into(jumps), [&](const Node<Dim, 1>& cell) {
    for (int axis = 0; cuts.is_beside_thin(cell) && axis < Dim; ++axis) {
      const Vector<Real, 4> low = sums[cell.neighbour(axis, -1)];
      const Vector<Real, 4> high = sums[cell.neighbour(axis, 1)];
      if (std::min(low[1], high[1]) > 0.9 * grid.cell_volume() && cell.index()[axis] > 0 &&
          cell.index()[axis] + 1 < grid.cells()[axis])
        jumps[cell][0] =
            std::max(jumps[cell][0], static_cast<Real>(std::abs(high[0] / high[1] - low[0] / low[1] - rise[axis])));
    }
  });
  return std::sqrt(2 *
                   reduce_nodes<reduction::Max>(jumps, [&](const Node<Dim>& cell) { return join(jumps[cell][0]); })[0] /
                   density);
}

/// The liquids' mean pressure less the `background`, shifted so that it is zero at the surface. Water too thin to have
/// a surface gets none. It is capped at the domain's hydrostatic head, since the pressure of an impact is not smooth.
/// It fades out under a hundredth of a cell's head, since falling water is not hydrostatic.
template <int Dim, Precision Real>
std::optional<Field<Dim, Real, 2, lattice::Cell>> find_remainder(StepState<Dim, Real>& state,
                                                                 const PressureSums<Dim, Real>& sums,
                                                                 const CellField<Dim, Real>& background) {
  const Grid<Dim>& grid = state.flow.grid();
  double density = 0;
  for (const Material& material : state.flow.materials()) density = std::max(density, material.liquid().density);
  const double head = density * state.acceleration().uniform().cwiseAbs().dot(grid.domain().size);
  const double least = density * state.acceleration().uniform().norm() * grid.cell_size() / 100;
  if (head == 0) return std::nullopt;
  // Where a surface moves by much of a cell along a wall, the cells do not find it well enough, and that would feed a
  // jet. Nor can one field be zero at two surfaces that a thin body keeps apart.
  constexpr double calm = 0.15;
  const double speed = std::max(extremes_of(state.flow, "").speed, speed_through_thin(state, sums, density));
  const double froude = speed / std::sqrt(state.acceleration().uniform().norm() * grid.cell_size());
  const double share = std::min(2 - froude / calm, 1.0);
  if (share <= 0) return std::nullopt;
  const auto rest = [&](const Address& cell) -> double {
    return sums[cell][1] > 0 ? sums[cell][0] / sums[cell][1] - background[cell][0] : 0;
  };
  const auto around = summed_around(state.flow, sums);
  // It ends at solids of particles and at sides that the water may leave. The surface must end a cell sooner, or the
  // cells on one side of that would have a remainder and those on the other none.
  const auto plain = [&](const Node<Dim, 1>& cell) {
    return around[cell][2] == 0 && !is_near_loose_side(grid, cell.index(), 3, lattice::Cell{});
  };
  const auto near = summed_around(state.flow, sum_at_surface(state, rest, plain));
  const auto far = summed_around(state.flow, near);

  auto remainder = make_field<2, lattice::Cell>(state.flow, Parity::none());
  for_each_node<1>(into(remainder), [&](const Node<Dim, 1>& cell) {
    const Vector<Real, 3> surface = near[cell][1] > 0 ? near[cell] : far[cell];
    if (sums[cell][1] == 0 || sums[cell][2] > 0 || (surface[1] == 0 && surface[2] > 0) ||
        is_near_loose_side(grid, cell.index(), 2, lattice::Cell{}))
      return;
    const double pressed = std::min(around[cell][3] / (around[cell][1] * least), 1.0);
    const double shifted = rest(cell) - surface[0] * inverse_weight(surface[1]);
    remainder[cell] = join(static_cast<Real>(share * pressed * pressed * std::clamp(shifted, -head, head)), Real{1});
  });
  return remainder;
}

}  // namespace seiche::inline SEICHE_ABI::detail
