// Merges each cube of two cells along every axis into one cell of a coarser system.
#pragma once

#include <seiche/poisson/system.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// A cube may be partly dry or partly outside the domain, so the grid may have any size.
class Coarsening {
  using Unknown = poisson::Unknown;
  using Cell = std::array<int, 3>;

 public:
  /// The coarse weights are half the sums of the fine ones between two cubes: in open water, those of a grid of twice
  /// the spacing. The whole sums would count the steps of a piecewise constant correction, and halve it.
  void build(const poisson::System& fine, poisson::System& coarse) {
    group(fine);
    coarse.reset(fine.dimension(), cubes_.size());
    coarse.set_threads(fine.threads());
    coarse.for_each([&](Unknown cube) {
      coarse.define(cube, cubes_[cube]);
      for (const Unknown child : children(cube)) coarse.add_ground(cube, fine.ground(child) / 2);
      for (int axis = 0; axis < fine.dimension(); ++axis) {
        for (const End end : {End::low, End::high}) {
          Unknown other = cube;
          double weight = 0;
          for (const Unknown child : children(cube)) {
            const Unknown across = parents_[fine.neighbour(child, axis, end)];
            if (across == cube) continue;
            other = across;
            weight += fine.weight(child, axis, end);
          }
          coarse.link(cube, axis, end, other, weight / 2);
        }
      }
    });
  }

  [[nodiscard]] Unknown parent(Unknown child) const { return parents_[child]; }
  [[nodiscard]] std::span<const Unknown> children(Unknown cube) const {
    return std::span{children_}.subspan(firsts_[cube], firsts_[cube + 1] - firsts_[cube]);
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_of(parents_, children_, firsts_, cubes_, table_); }

 private:
  static constexpr Unknown vacant = std::numeric_limits<Unknown>::max();

  /// Numbers the cubes as they are met, which keeps neighbours near each other in memory.
  void group(const poisson::System& fine) {
    resize_with_room(table_, fine.size() + fine.size() / 4 + 1);
    std::ranges::fill(table_, vacant);
    resize_with_room(parents_, fine.size());
    cubes_.clear();
    for (Unknown child = 0; child < fine.size(); ++child) {
      const Cell& cell = fine.cell(child);
      parents_[child] = number({cell[0] / 2, cell[1] / 2, cell[2] / 2});
    }
    resize_with_room(firsts_, cubes_.size() + 2);
    std::ranges::fill(firsts_, 0);
    for (const Unknown cube : parents_) ++firsts_[cube + 2];
    for (std::size_t cube = 2; cube < firsts_.size(); ++cube) firsts_[cube] += firsts_[cube - 1];
    resize_with_room(children_, fine.size());
    for (Unknown child = 0; child < fine.size(); ++child) children_[firsts_[parents_[child] + 1]++] = child;
  }

  /// Looks a cube up in a hash table with linear probing, and adds it if it is new.
  Unknown number(const Cell& cube) {
    std::uint64_t hash = 0;
    for (const int index : cube) hash = (hash + index) * 0x9e3779b97f4a7c15U;
    for (std::size_t place = (hash >> 32U) * table_.size() >> 32U;; place = place + 1 < table_.size() ? place + 1 : 0) {
      if (table_[place] == vacant) {
        table_[place] = static_cast<Unknown>(cubes_.size());
        cubes_.push_back(cube);
      }
      if (cubes_[table_[place]] == cube) return table_[place];
    }
  }

  std::vector<Unknown> parents_;
  std::vector<Unknown> children_;  ///< Cube by cube.
  std::vector<Unknown> firsts_;    ///< Where each cube's children begin.
  std::vector<Cell> cubes_;
  std::vector<Unknown> table_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
