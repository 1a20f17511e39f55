// The air on the grid, and the hooks by which participants make it and meet it.
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/step/cut_cells.hpp>
#include <seiche/step/pocket.hpp>
#include <seiche/step/step.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim, Precision Real>
using CellField = Field<Dim, Real, 1, lattice::Cell>;

/// Sums the vectors that `value(cell)` gives over the cells of all ranks whose mark is k + 1, into `sums[k]`.
template <int Dim, Precision Real, int Size, class Value>
void sum_by_mark(Flow<Dim, Real>& flow, const CellField<Dim, Real>& marks, std::vector<Point<Size>>& sums,
                 const Value& value) {
  std::ranges::fill(sums, Point<Size>{});
  detail::for_each_marked_cell(marks, [&](const Node<Dim, 1>& cell) {
    if (marks[cell][0] > 0) sums[static_cast<std::size_t>(marks[cell][0]) - 1] += value(cell);
  });
  flow.communicator().reduce_in_place({reinterpret_cast<double*>(sums.data()), Size * sums.size()});
}

/// Each cell without a mark takes the greatest of those that touch it, two cells deep.
template <int Dim, Precision Real>
CellField<Dim, Real> widened(Flow<Dim, Real>& flow, const CellField<Dim, Real>& marks) {
  const auto along = [&](const CellField<Dim, Real>& from, int axis) {
    auto wider = make_field<1, lattice::Cell>(flow);
    for_each_node<1>(into(wider), [&](const Node<Dim, 1>& cell) {
      wider[cell][0] = from[cell][0];
      if (from[cell][0] != 0) return;
      const Real low = from[cell.neighbour(axis, -1)][0];
      const Real high = from[cell.neighbour(axis, 1)][0];
      wider[cell][0] = low * high == 0 ? low + high : std::max(low, high);
    });
    return wider;
  };
  auto found = along(marks, 0);
  for (int pass = 1; pass < 2 * Dim; ++pass) found = along(found, pass % Dim);
  return found;
}

/// What the dry cells hold. The stage `air` hands it on.
template <int Dim, Precision Real>
struct AirCells {
  CellField<Dim, Real> marks;  ///< -1 in the ambient air, k + 1 in pocket k, and 0 in water and in solids.
  std::span<Pocket<Dim>> pockets;
  Atmosphere atmosphere;

  /// Null in any other cell.
  [[nodiscard]] const Pocket<Dim>* pocket(const detail::Address& cell) const {
    return marks[cell][0] > 0 ? &pockets[static_cast<std::size_t>(marks[cell][0]) - 1] : nullptr;
  }

  /// The pressure below which water gives way in a cell: that of the air which touches it, or else of its vapour.
  [[nodiscard]] double least(const Node<Dim, 1>& cell) const {
    double found = atmosphere.vacuum();
    if (marks[cell][0] != 0) return found;
    detail::for_each_index<Dim>(Index<Dim>(-1), Index<Dim>(1), [&](const Index<Dim>& offset) {
      if (const detail::Address other = cell.neighbour(offset); marks[other][0] != 0)
        found = std::max(found, marks[other][0] < 0 ? 0 : pocket(other)->pressure);
    });
    return found;
  }
};

/// The smooth part of the pressure in an explicit step. As a stress, even a uniform pressure would drive particles that
/// are not evenly spread.
template <int Dim, Precision Real>
struct Background {
  /// The particles' stress leaves it out. At the surface it is the air's pressure, which it thereby puts on the water.
  CellField<Dim, Real> pressure;
  /// What is smooth of the rest, and zero at the surface; then 1 in the cells that have that. The stress keeps it, and
  /// the solver mends the errors that this makes. Only calm water has one.
  std::optional<Field<Dim, Real, 2, lattice::Cell>> remainder{};
  const CellField<Dim, Real>* filled = nullptr;  ///< Null unless there are pockets, which press on dry surfaces too.
  bool is_new = false;                           ///< Whether the remainder was found in this step.
  /// Whether it and the scene's surfaces are as in the last step. Their loads then are too, and the step has no cut
  /// cells.
  bool is_unchanged = false;
};

template <int Dim, Precision Real>
class AirHooks {
 public:
  virtual ~AirHooks() = default;

  /// How far air is from its surface, if that is under `reach`; negative inside. It is asked far from the water.
  [[nodiscard]] virtual double clearance(const Point<Dim>& /*place*/, double reach) const { return reach; }

  /// Hands on the `AirCells`, for cells that are `filled` to this share. It may fill those that hold no air.
  virtual void fill_with_air(StepState<Dim, Real>& /*state*/, const CutCells<Dim, Real>& /*cuts*/,
                             CellField<Dim, Real>& /*filled*/) {}

  /// The solver books their volumes.
  [[nodiscard]] virtual std::span<Pocket<Dim>> pockets() { return {}; }

  /// Unless every surface does, by `take_background`, the particles keep all of a positive pressure in their stress.
  [[nodiscard]] virtual bool bears_background() const { return false; }

  /// Under an explicit solver, after `cut`: takes its load. It lives until the particles are sorted.
  virtual void take_background(StepState<Dim, Real>& /*state*/, const Background<Dim, Real>& /*background*/) {}
};

}  // namespace seiche::inline SEICHE_ABI
