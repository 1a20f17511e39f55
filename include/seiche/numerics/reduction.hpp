// The ways in which values combine, over particles, nodes and ranks.
#pragma once

#include <seiche/core/abi.hpp>

#include <concepts>
#include <limits>
#include <type_traits>

namespace seiche::inline SEICHE_ABI {

/// Each combines numbers, batches and the compiler's vectors.
namespace reduction {

struct Sum {
  static constexpr double identity = 0;
  template <class T>
  static T combine(const T& a, const T& b) {
    return a + b;
  }
};

struct Min {
  static constexpr double identity = std::numeric_limits<double>::infinity();
  template <class T>
  static T combine(const T& a, const T& b) {
    if constexpr (std::is_class_v<T>) {
      return min(a, b);
    } else {
      return a < b ? a : b;
    }
  }
};

struct Max {
  static constexpr double identity = -std::numeric_limits<double>::infinity();
  template <class T>
  static T combine(const T& a, const T& b) {
    if constexpr (std::is_class_v<T>) {
      return max(a, b);
    } else {
      return a > b ? a : b;
    }
  }
};

}  // namespace reduction

template <class T>
concept Reduction = requires(double value) {
  { T::identity } -> std::convertible_to<double>;
  { T::combine(value, value) } -> std::same_as<double>;
};

}  // namespace seiche::inline SEICHE_ABI
