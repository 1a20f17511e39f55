// How velocity passes between particles and nodes.
#pragma once

#include <seiche/core/abi.hpp>

#include <concepts>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

namespace transfer {

/// A particle carries a velocity: FLIP, PIC and their blends.
struct Flip {
  static constexpr std::string_view name = "flip";
  static constexpr bool affine = false;
  static constexpr bool least_squares = false;
};

/// A particle also carries the slope of the velocity around it: APIC, and its blends with FLIP.
struct Affine {
  static constexpr std::string_view name = "affine";
  static constexpr bool affine = true;
  static constexpr bool least_squares = false;
};

/// APIC alone, with the least-squares gradient in place of grad N (MLS-MPM). One scatter then carries both
/// momentum and force, and one gather all that comes back.
struct Mls {
  static constexpr std::string_view name = "mls";
  static constexpr bool affine = true;
  static constexpr bool least_squares = true;
};

}  // namespace transfer

template <class T>
concept VelocityTransfer =
    std::same_as<T, transfer::Flip> || std::same_as<T, transfer::Affine> || std::same_as<T, transfer::Mls>;

}  // namespace seiche::inline SEICHE_ABI
