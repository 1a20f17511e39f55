// Counts the particles in each cell, and from that tells the kinds of cell apart (Song 2020, section 3.2).
#pragma once

#include <seiche/kernel/loop.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/shape/nearest.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// A boundary cell holds water and lies next to a cell that holds none, or another material. Li 2022 has two
/// more: the wet cells that a body's surface cuts, and a buffer of the body's own cells beside the water.
enum class CellKind : std::uint8_t { empty, boundary, internal, immersed, buffer };

namespace detail {

/// Lives while the particles rest. The domain's sides are no surface: a cell beyond one counts as the cell before it.
template <int Dim, Precision Real>
class Census {
 public:
  using Marks = Field<Dim, Real, 1, lattice::Cell>;

  [[gnu::noinline]] explicit Census(Flow<Dim, Real>& flow) : flow_{&flow}, counts_{make_field<1, lattice::Cell>(flow)} {
    using T = Batch<Real>;
    sweep(flow, into(counts_), [&](const ParticleBatch<Dim, Real>& p) { own_cell(p).scatter(counts_, join(T(1))); });
    if (flow.materials().size() == 1) return;
    Materials& materials = materials_.emplace(make_field<2, lattice::Cell, reduction::Max>(flow));
    sweep(flow, into(materials), [&](const ParticleBatch<Dim, Real>& p) {
      own_cell(p).scatter(materials, join(T(p.material()), T(-p.material())));
    });
  }

  static auto own_cell(const ParticleBatch<Dim, Real>& p) { return p.stencil(shape::Nearest{}, lattice::Cell{}); }

  [[nodiscard]] int count(const Address& cell) const { return static_cast<int>(counts_[cell][0]); }

  /// Whether a cell holds particles of several materials.
  [[nodiscard]] bool mixed(const Address& cell) const {
    return materials_ && (*materials_)[cell][0] > -(*materials_)[cell][1];
  }

  /// That of a cell or, if it is empty, of its fullest neighbour, which has one material if any has.
  [[nodiscard]] int material(const Node<Dim, 1>& cell) const {
    if (!materials_) return 0;
    const auto rank = [&](const Address& other) { return std::pair{count(other) > 0 && !mixed(other), count(other)}; };
    Address source{cell.value};
    for_each_face<Dim>([&](int axis, End end) {
      if (const Address other = cell.neighbour(axis, sign_of(end)); count(cell) == 0 && rank(other) > rank(source))
        source = other;
    });
    return static_cast<int>(std::max<Real>((*materials_)[source][0], 0));
  }

  /// Above 0 at the internal cells, and 0 elsewhere. With `or_at_air`, empty neighbours do not count against a cell.
  [[nodiscard, gnu::noinline]] Marks internal_cells(bool or_at_air = false) const {
    // A label is 0 for no material, -1 for several, and otherwise the material's number from 1.
    Marks labels = make_field<1, lattice::Cell>(*flow_);
    for_each_node(into(labels), [&](const Node<Dim>& cell) {
      if (count(cell) > 0) labels[cell][0] = mixed(cell) ? -1 : materials_ ? (*materials_)[cell][0] + 1 : 1;
    });
    const auto merge = [&](Real a, Real b) { return a == b ? a : or_at_air && a * b == 0 ? a + b : -1; };
    Marks merged = make_field<1, lattice::Cell>(*flow_);
    for_each_axis<Dim>([&](int axis) {
      const Grid<Dim>& grid = flow_->grid();
      const auto is_open = [&](End end) { return grid.domain().side(axis, end).boundary == Boundary::open; };
      const bool open = is_open(End::low) || is_open(End::high);
      for_each_node<1>(into(merged), [&](const Node<Dim, 1>& cell) {
        Real all = labels[cell][0];
        if (all != 0 || or_at_air) {
          const int index = open ? cell.index()[axis] : 1;
          if (!is_open(End::low) || index > 0) all = merge(all, labels[cell.neighbour(axis, -1)][0]);
          if (!is_open(End::high) || index != grid.cells()[axis] - 1)
            all = merge(all, labels[cell.neighbour(axis, 1)][0]);
          if (is_open(End::high) && index == grid.cells()[axis]) all = 0;
        }
        merged[cell][0] = axis < Dim - 1 || (all > 0 && count(cell) > 0) ? all : 0;
      });
      std::swap(labels, merged);
    });
    return labels;
  }

 private:
  /// The greatest material in each cell, and minus the least.
  using Materials = Field<Dim, Real, 2, lattice::Cell, reduction::Max>;

  Flow<Dim, Real>* flow_;
  Marks counts_;
  std::optional<Materials> materials_;
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
