// Air that water has cut off from the atmosphere.
#pragma once

#include <seiche/archive/archive.hpp>
#include <seiche/grid/blocks.hpp>
#include <seiche/numerics/point.hpp>
#include <seiche/scene/atmosphere.hpp>

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

template <int Dim>
struct Pocket {
  double volume = 0;    ///< As booked from the flow through its surface, in m^3 (2D: m^2).
  double pressure = 0;  ///< Over the ambient one, in Pa.
  double amount = 0;    ///< The volume that its air would have at the ambient pressure; zero for one of vapour alone.
  double seen = 0;      ///< The volume that the particles leave it, which is noisier than the booked one.
  double cells = 0;
  Point<Dim> centre{};
  bool whole = true;  ///< Whether the grid has had all of its cells. A large pocket is so from its second step.

  /// Whether it is too small for the steps to follow its ringing, even if it were to swell so many times.
  [[nodiscard]] bool is_small(double swelling = 1) const { return cells * swelling <= detail::power(5, Dim); }

  /// By how much its pressure rises for each unit of volume that it loses.
  [[nodiscard]] double stiffness(const Atmosphere& air) const {
    return pressure > air.vacuum() ? air.exponent * (air.pressure + pressure) / volume : 0;
  }

  /// It keeps half of its volume at the least.
  void grow(double gain, const Atmosphere& air) {
    volume = std::max(volume + gain, volume / 2);
    pressure = std::max(air.pressure * (std::pow(amount / volume, air.exponent) - 1), air.vacuum());
  }

  void archive(Archive& archive) {
    Vector<double, 5> numbers{volume, pressure, amount, seen, cells};
    archive("numbers", numbers);
    archive("centre", centre);
    archive("whole", whole);
    archive.require(numbers.allFinite() && numbers[0] > 0 && numbers[2] >= 0 && numbers[4] >= 1, "a pocket of air");
    if (archive.loading()) *this = {numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], centre, whole};
  }
};

namespace detail {

/// Some of the cells of one block, and the region that they belong to.
template <int Dim>
struct CellPiece {
  using Mask = std::bitset<block_size<Dim>>;
  static constexpr int ambient = -1;

  std::uint64_t key = 0;
  int region = ambient;
  Mask cells{};

  /// Calls `visit(index)` for each.
  template <class Visit>
  void for_each(const Visit& visit) const {
    const Index<Dim> first = coordinates_of<Dim>(key) * block_side - block_shift;
    for (int local = 0; local < block_size<Dim>; ++local) {
      if (cells[local]) visit(first + unflatten<Dim>(local, block_side));
    }
  }

  /// Those of one block, among `all` that are sorted by key.
  static std::span<const CellPiece> in_block(std::span<const CellPiece> all, std::uint64_t block) {
    return std::ranges::equal_range(all, block, {}, &CellPiece::key);
  }

  /// Empty for a cell that none of them has.
  static std::optional<int> region_at(std::span<const CellPiece> all, const Index<Dim>& cell) {
    if (min(cell, 0) != 0) return std::nullopt;
    const auto block = Index<Dim>::from([&](int axis) { return block_of(cell[axis]); });
    for (const CellPiece& piece : in_block(all, key_of(block))) {
      if (piece.cells[flatten(cell - block * block_side + block_shift, block_side)]) return piece.region;
    }
    return std::nullopt;
  }

  /// Each as its block, its region, and its cells by the 32.
  static void archive_all(const Archive& archive, std::vector<CellPiece>& all, std::size_t regions) {
    constexpr std::size_t width = Dim + 1 + (block_size<Dim> + 31) / 32;
    std::vector<std::int64_t> numbers;
    for (const auto& [block, number, mask] : all) {
      for (int axis = 0; axis < Dim; ++axis) numbers.push_back(coordinates_of<Dim>(block)[axis]);
      numbers.push_back(number);
      for (int bit = 0; bit < block_size<Dim>; bit += 32)
        numbers.push_back(((mask >> bit) & Mask{UINT32_MAX}).to_ullong());
    }
    archive("cells", numbers);
    if (!archive.loading()) return;
    all.clear();
    for (std::size_t first = 0; first + width <= numbers.size(); first += width) {
      const auto block = Index<Dim>::from([&](int axis) { return numbers[first + axis]; });
      CellPiece& piece = all.emplace_back(CellPiece{key_of(block), static_cast<int>(numbers[first + Dim])});
      archive.require(min(max(block, 0), 1 << (key_bits - 1)) == block && piece.region >= ambient &&
                          std::cmp_less(piece.region, regions),
                      "a cell of air");
      for (int bit = 0; bit < block_size<Dim>; bit += 32)
        piece.cells |= Mask(numbers[first + Dim + 1 + bit / 32]) << bit;
    }
  }
};

}  // namespace detail

}  // namespace seiche::inline SEICHE_ABI
