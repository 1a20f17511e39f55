// What a field declares about itself: where its values lie, how they combine, and how they look in a mirror.
#pragma once

#include <seiche/numerics/reduction.hpp>

#include <array>
#include <concepts>
#include <cstdint>

namespace seiche::inline SEICHE_ABI {

namespace lattice {

struct Node {
  static constexpr bool staggered(int /*axis*/) { return false; }
};

/// Value i lies at the centre of cell i.
struct Cell {
  static constexpr bool staggered(int /*axis*/) { return true; }
};

/// Value i lies at the centre of the low face of cell i that is normal to `Axis`.
template <int Axis>
struct Face {
  static constexpr bool staggered(int axis) { return axis != Axis; }
};

}  // namespace lattice

/// Says along which axes values lie half a cell past the nodes.
template <class T>
concept Lattice = requires(int axis) {
  { T::staggered(axis) } -> std::same_as<bool>;
};

/// How a field continues beyond a wall. Periodic sides join every field.
struct Parity {
  bool mirrored = true;
  std::array<std::uint32_t, 3> odd{};  ///< For each axis, a bit for each channel that a mirror negates.

  /// Scalars: a ghost node is a copy of its mirror image.
  static constexpr Parity even() { return {}; }
  /// Scalars but for one vector, which starts at channel `first`.
  static constexpr Parity vector(int first = 0) { return {true, {1U << first, 2U << first, 4U << first}}; }
  /// No mirror: a ghost node keeps what the particles gave it.
  static constexpr Parity none() { return {false, {}}; }
};

}  // namespace seiche::inline SEICHE_ABI
