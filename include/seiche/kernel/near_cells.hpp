// Sums over the particles near a few marked cells, where a sweep over all would be wasted.
#pragma once

#include <seiche/grid/node.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/parallel/routes.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/particles/search.hpp>

#include <cstdint>
#include <map>
#include <utility>

namespace seiche::inline SEICHE_ABI {

/// `add(sum, cell, particle, offset)` is called for the particles within `reach` cells of a cell's centre, and
/// `particle[column]` reads one. A `Sum` starts from `{}` and has `+=`. All ranks make this alike.
template <class Sum, int Dim, Precision Real, class Add>
class SumsNearCells {
  using Cell = Node<Dim, 1>;

 public:
  [[gnu::noinline]] SumsNearCells(const Flow<Dim, Real>& flow, const Field<Dim, Real, 1, lattice::Cell>& marks,
                                  double reach, Add add)
      : store_{&store_of(flow)}, reach_{reach}, add_{std::move(add)} {
    const BlockGrid<Dim>& grid = store_->grid;
    if (!grid.partition.is_split()) return;
    detail::Parcels<Part> parcels(grid.ranks().size());
    const auto send = [&](const Cell& cell) {
      const int owner = grid.partition.owner(grid.blocks().keys()[cell.value / detail::block_size<Dim>]);
      parcels[owner].push_back({detail::key_of(cell.index()), own_part(cell)});
    };
    detail::for_each_marked_cell(marks, send, detail::Held::halo);
    for (const Part& part : detail::joined(detail::deliver(grid.ranks(), std::move(parcels))))
      foreign_[part.key] += part.sum;
  }

  /// Over all ranks, for a marked cell of this one.
  [[nodiscard]] Sum operator()(const Cell& cell) const {
    Sum all = own_part(cell);
    if (const auto rest = foreign_.find(detail::key_of(cell.index())); rest != foreign_.end()) all += rest->second;
    return all;
  }

 private:
  struct Part {
    std::uint64_t key;
    Sum sum;
  };

  struct Reader {
    const detail::Store<Dim>& store;
    detail::Slot slot;

    [[nodiscard]] int material() const { return static_cast<int>(slot.set); }
    [[nodiscard]] auto operator[](auto column) const { return store.get(slot, column); }
  };

  [[nodiscard, gnu::noinline]] Sum own_part(const Cell& cell) const {
    Sum sum{};
    detail::for_each_near<Dim>(
        *store_, Point<Dim>(cell.index() * 2 + 1) / 2, Point<Dim>::Constant(reach_),
        [&](const detail::Slot& slot, const Point<Dim>& offset) { add_(sum, cell, Reader{*store_, slot}, offset); });
    return sum;
  }

  const detail::Store<Dim>* store_;
  double reach_;
  Add add_;
  std::map<std::uint64_t, Sum> foreign_;
};

}  // namespace seiche::inline SEICHE_ABI
