// Numbers the cells that have an unknown in a linear system, over all ranks.
#pragma once

#include <seiche/grid/node.hpp>
#include <seiche/kernel/loop.hpp>
#include <seiche/particles/flow.hpp>
#include <seiche/poisson/system.hpp>

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>

namespace seiche::inline SEICHE_ABI::poisson {

/// Lives for one step, as a field does.
template <int Dim>
class Unknowns {
 public:
  using Cell = Node<Dim, 1>;

  /// The cells of the domain for which `wanted(cell)` holds, rank after rank. A periodic image takes the number of its
  /// cell.
  template <Precision Real, std::predicate<Cell> Wanted>
  Unknowns(Flow<Dim, Real>& flow, const Wanted& wanted)
      : grid_{&flow.grid()},
        numbers_{*grid_, Parity::none()},
        places_{grid_->pool.borrow(grid_->blocks().count() * detail::block_size<Dim> * sizeof(std::uint32_t))} {
    for_each_node<1>(into(numbers_), [&](const Cell& cell) {
      if (wanted(cell) && detail::holds_cell<Dim>(*grid_, cell.index())) numbers_[cell][0] = 1;
    });
    detail::for_each_marked_cell(numbers_, [&](const Cell& cell) {
      places_.template as<std::uint32_t>()[count_] = static_cast<std::uint32_t>(cell.value);
      numbers_[cell][0] = static_cast<double>(++count_);
    });
    if (const Communicator& ranks = grid_->ranks(); ranks.size() > 1) {
      first_ = static_cast<Unknown>(firsts_of(ranks, count_)[ranks.rank()]);
      for (Unknown number = 0; number < count_; ++number) numbers_[cell(number)][0] += first_;
    }
    detail::exchange(numbers_, detail::Exchange::copy);
  }

  /// This rank's.
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] bool has(const detail::Address& cell) const { return numbers_[cell][0] > 0; }

  /// It is not below `count()` for a cell of another rank.
  [[nodiscard]] Unknown of(const detail::Address& cell) const {
    return static_cast<Unknown>(numbers_[cell][0] - 1) - first_;
  }

  [[nodiscard]] Cell cell(Unknown number) const {
    const std::uint32_t place = places_.template as<std::uint32_t>()[number];
    return {*grid_, place / detail::block_size<Dim>, static_cast<int>(place % detail::block_size<Dim>)};
  }

  /// Makes `system` one of these unknowns, to which `link(number, cell)` adds each one's links and ground.
  template <std::invocable<Unknown, Cell> Link>
  void assemble(System& system, const Link& link) const {
    system.reset(Dim, count_);
    team_of(system) = grid_->team;
    system.for_each([&](Unknown number) {
      const Cell own = cell(number);
      std::array<int, 3> index{};
      for (int axis = 0; axis < Dim; ++axis) index[axis] = own.index()[axis];
      system.define(number, index);
      link(number, own);
    });
    join_ranks(system, grid_->partition);
  }

 private:
  const BlockGrid<Dim>* grid_;
  Field<Dim, double, 1, lattice::Cell> numbers_;  ///< From 1.
  detail::Pool::Loan places_;                     ///< The address of each unknown.
  std::size_t count_ = 0;
  Unknown first_ = 0;  ///< The cells of the lower ranks.
};

}  // namespace seiche::inline SEICHE_ABI::poisson
