// The sparse set of blocks of nodes that exist: those near water.
#pragma once

#include <seiche/numerics/point.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiche::inline SEICHE_ABI::detail {

/// Block b holds the nodes from 8 b - 4 to 8 b + 3, and bin b the particles of the cells from 8 b to 8 b + 7.
/// Staggered so, a bin's particles reach only blocks b and b + 1 along each axis.
inline constexpr int block_side = 8;
inline constexpr int block_shift = block_side / 2;

template <int Dim>
inline constexpr int block_size = power(block_side, Dim);

/// The block that holds node `index` along one axis.
constexpr int block_of(int index) { return (index + block_shift + block_side) / block_side - 1; }

/// Packs the coordinates of a block or a bin, none negative, so that keys sort with axis 0 fastest.
inline constexpr int key_bits = 20;

template <int Dim>
std::uint64_t key_of(const Index<Dim>& coordinates) {
  std::uint64_t key = 0;
  for (int axis = Dim - 1; axis >= 0; --axis) key = (key << key_bits) | static_cast<std::uint64_t>(coordinates[axis]);
  return key;
}

template <int Dim>
Index<Dim> coordinates_of(std::uint64_t key) {
  Index<Dim> coordinates;
  for (int axis = 0; axis < Dim; ++axis, key >>= key_bits) coordinates[axis] = static_cast<int>(key % (1U << key_bits));
  return coordinates;
}

template <class T>
void sort_unique(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

/// Blocks are numbered in the order of their keys. Number `count()` is the void: it stands for every block
/// that does not exist, and fields keep it blank.
template <int Dim>
class Blocks {
 public:
  /// Takes sorted keys without repeats.
  void assign(const std::vector<std::uint64_t>& keys) {
    keys_.clear();
    for (const std::uint64_t key : keys) keys_.push_back(key);
    neighbours_.resize(keys.size());
    for (std::size_t block = 0; block < count(); ++block) {
      for (int way = 0; way < power(3, Dim); ++way) {
        neighbours_[block][way] = find(coordinates(block) + unflatten<Dim>(way, 3) - 1);
      }
    }
  }

  [[nodiscard]] const std::vector<std::uint64_t>& keys() const { return keys_; }
  [[nodiscard]] std::size_t count() const { return keys_.size(); }
  [[nodiscard]] Index<Dim> coordinates(std::size_t block) const { return coordinates_of<Dim>(keys_[block]); }
  [[nodiscard]] Index<Dim> first_node(std::size_t block) const { return coordinates(block) * block_side - block_shift; }

  [[nodiscard]] std::uint32_t find(const Index<Dim>& coordinates) const {
    if (min(coordinates, 0) != 0) return static_cast<std::uint32_t>(count());
    const std::uint64_t key = key_of(coordinates);
    const auto found = std::lower_bound(keys_.begin(), keys_.end(), key);
    return static_cast<std::uint32_t>((found != keys_.end() && *found == key ? found : keys_.end()) - keys_.begin());
  }

  /// Visits the blocks from coordinates `first` to `last`, in order. It leaps over the rest of each row.
  template <class Visit>
  void for_each_between(const Index<Dim>& first, const Index<Dim>& last, const Visit& visit) const {
    const auto end = std::ranges::upper_bound(keys_, key_of(last));
    for (auto key = std::ranges::lower_bound(keys_, key_of(first)); key < end;) {
      Index<Dim> at = coordinates_of<Dim>(*key);
      if (min(max(at, first), last) == at) visit(static_cast<std::size_t>(key - keys_.begin()));
      at[0] = at[0] < first[0] ? first[0] : at[0] < last[0] ? at[0] + 1 : (1 << key_bits) - 1;
      key = std::lower_bound(key + 1, end, key_of(at));
    }
  }

  /// Where a node is stored. `local` counts from the first node of `block`, and may reach into the next block.
  [[nodiscard]] std::size_t address(std::size_t block, const Index<Dim>& local) const {
    unsigned way = 0;
    unsigned within = 0;
    for (int axis = Dim - 1; axis >= 0; --axis) {
      const auto shifted = static_cast<unsigned>(local[axis] + block_side);
      way = 3 * way + shifted / block_side;
      within = block_side * within + shifted % block_side;
    }
    return std::size_t{neighbours_[block][way]} * block_size<Dim> + within;
  }

 private:
  std::vector<std::uint64_t> keys_;
  std::vector<std::array<std::uint32_t, power(3, Dim)>> neighbours_;
};

}  // namespace seiche::inline SEICHE_ABI::detail
