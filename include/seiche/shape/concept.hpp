// What a shape function must offer.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/numerics/batch.hpp>

#include <array>
#include <concepts>

namespace seiche::inline SEICHE_ABI {

/// A shape is the product over the axes of one function of one variable, which is not zero at `width` nodes.
/// `weights(x)` are its values at those nodes and `slopes(x)` their derivatives by x, where x is the particle's
/// distance from the first node in cells, from width / 2 - 1 up to width / 2.
template <class T>
concept ShapeFunction = Policy<T> && T::width >= 1 && T::width <= 4 && requires(const T& shape, Batch<double> x) {
  { shape.weights(x) } -> std::same_as<std::array<Batch<double>, T::width>>;
  { shape.slopes(x) } -> std::same_as<std::array<Batch<double>, T::width>>;
};

}  // namespace seiche::inline SEICHE_ABI
