// Groups cells into cubes.
#pragma once

#include <seiche/poisson/system.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

class Cubes {
  using Unknown = poisson::Unknown;

 public:
  using Cell = std::array<int, 3>;

  /// Numbers each `cube_of(child)` as it is met, which keeps neighbours near each other in memory.
  template <class CubeOf>
  void group(std::size_t children, const CubeOf& cube_of) {
    resize_with_room(table_, children + children / 4 + 1);
    std::ranges::fill(table_, vacant);
    resize_with_room(parents_, children);
    cubes_.clear();
    for (Unknown child = 0; child < children; ++child) {
      const Cell cube = cube_of(child);
      parents_[child] = child > 0 && is_same(cubes_[parents_[child - 1]], cube) ? parents_[child - 1] : number(cube);
    }
    resize_with_room(firsts_, cubes_.size() + 2);
    std::ranges::fill(firsts_, 0);
    for (const Unknown cube : parents_) ++firsts_[cube + 2];
    for (std::size_t cube = 2; cube < firsts_.size(); ++cube) firsts_[cube] += firsts_[cube - 1];
    resize_with_room(children_, children);
    for (Unknown child = 0; child < children; ++child) children_[firsts_[parents_[child] + 1]++] = child;
  }

  [[nodiscard]] std::size_t size() const { return cubes_.size(); }
  [[nodiscard]] const Cell& operator[](Unknown cube) const { return cubes_[cube]; }
  [[nodiscard]] Unknown parent(Unknown child) const { return parents_[child]; }
  [[nodiscard]] std::span<const Unknown> children(Unknown cube) const {
    return std::span{children_}.subspan(firsts_[cube], firsts_[cube + 1] - firsts_[cube]);
  }

  [[nodiscard]] std::size_t bytes() const { return bytes_of(parents_, children_, firsts_, cubes_, table_); }

 private:
  static constexpr Unknown vacant = std::numeric_limits<Unknown>::max();

  /// The operator would call memcmp.
  static bool is_same(const Cell& a, const Cell& b) { return a[0] == b[0] && a[1] == b[1] && a[2] == b[2]; }

  /// Looks a cube up in a hash table with linear probing, and adds it if it is new.
  Unknown number(const Cell& cube) {
    std::uint64_t hash = 0;
    for (const int index : cube) hash = (hash + index) * 0x9e3779b97f4a7c15U;
    for (std::size_t place = (hash >> 32U) * table_.size() >> 32U;; place = place + 1 < table_.size() ? place + 1 : 0) {
      if (table_[place] == vacant) {
        table_[place] = static_cast<Unknown>(cubes_.size());
        cubes_.push_back(cube);
      }
      if (is_same(cubes_[table_[place]], cube)) return table_[place];
    }
  }

  std::vector<Unknown> parents_;
  std::vector<Unknown> children_;  ///< Cube by cube.
  std::vector<Unknown> firsts_;    ///< Where each cube's children begin.
  std::vector<Cell> cubes_;
  std::vector<Unknown> table_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
