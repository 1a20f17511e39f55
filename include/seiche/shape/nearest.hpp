// The shape that gives all weight to the nearest value; on the cell lattice, that of the particle's own cell.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>
#include <string_view>

namespace seiche::inline SEICHE_ABI::shape {

/// For cell averages. It has no slope, so it cannot be a stepper's shape.
struct Nearest {
  static constexpr std::string_view name = "nearest";
  static constexpr int width = 1;
  struct Params {};

  template <class T>
  static std::array<T, 1> weights(const T& /*x*/) {
    return {T(1)};
  }

  template <class T>
  static std::array<T, 1> slopes(const T& /*x*/) {
    return {T(0)};
  }
};

}  // namespace seiche::inline SEICHE_ABI::shape
