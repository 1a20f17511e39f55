// Whole-number coordinates on the grid, and loops over boxes of them.
#pragma once

#include <seiche/core/abi.hpp>

#include <array>

namespace seiche::inline SEICHE_ABI {

/// The global index of a node or a cell, which is zero at the domain's low corner. Arithmetic is axis by axis,
/// and a plain number stands for itself on every axis.
template <int Dim>
class Index {
 public:
  Index() = default;
  Index(int everywhere) { values_.fill(everywhere); }

  template <class... Coordinates>
    requires(Dim > 1 && sizeof...(Coordinates) == Dim)
  Index(Coordinates... coordinates) : values_{coordinates...} {}

  /// The index that is `value(axis)` along each axis.
  template <class Value>
  static Index from(const Value& value) {
    Index made;
    for (int axis = 0; axis < Dim; ++axis) made[axis] = static_cast<int>(value(axis));
    return made;
  }

  int& operator[](int axis) { return values_[axis]; }
  int operator[](int axis) const { return values_[axis]; }

  bool operator==(const Index&) const = default;
  friend Index operator+(const Index& a, const Index& b) {
    return from([&](int axis) { return a[axis] + b[axis]; });
  }
  friend Index operator-(const Index& a, const Index& b) {
    return from([&](int axis) { return a[axis] - b[axis]; });
  }
  friend Index operator*(const Index& a, const Index& b) {
    return from([&](int axis) { return a[axis] * b[axis]; });
  }
  friend Index operator/(const Index& a, const Index& b) {
    return from([&](int axis) { return a[axis] / b[axis]; });
  }
  friend Index min(const Index& a, const Index& b) {
    return from([&](int axis) { return a[axis] < b[axis] ? a[axis] : b[axis]; });
  }
  friend Index max(const Index& a, const Index& b) {
    return from([&](int axis) { return a[axis] > b[axis] ? a[axis] : b[axis]; });
  }

 private:
  std::array<int, Dim> values_{};
};

namespace detail {

constexpr int power(int base, int exponent) {
  int product = 1;
  for (int i = 0; i < exponent; ++i) product *= base;
  return product;
}

/// The `flat`-th index of a cube with `side` entries along each axis; axis 0 runs fastest.
template <int Dim>
Index<Dim> unflatten(int flat, int side) {
  Index<Dim> index;
  for (int axis = 0; axis < Dim; ++axis, flat /= side) index[axis] = flat % side;
  return index;
}

template <int Dim>
int flatten(const Index<Dim>& index, int side) {
  int flat = 0;
  for (int axis = Dim - 1; axis >= 0; --axis) flat = flat * side + index[axis];
  return flat;
}

/// Unrolled, so that what depends on the axis is worked out at compile time.
template <int Dim, class Visit>
[[gnu::always_inline]] inline void for_each_axis(const Visit& visit) {
#pragma GCC unroll 3
  for (int axis = 0; axis < Dim; ++axis) visit(axis);
}

/// Visits the corners of the unit cube that lie on its low face along `axis`.
template <int Dim, class Visit>
[[gnu::always_inline]] inline void for_each_face_corner(int axis, const Visit& visit) {
#pragma GCC unroll 8
  for (int corner = 0; corner < (1 << Dim); ++corner) {
    if (((corner >> axis) & 1) == 0) visit(unflatten<Dim>(corner, 2));
  }
}

/// Visits the indices from `first` to `last`, both included; axis 0 runs fastest.
template <int Dim, int Axis = Dim - 1, class Visit>
void for_each_index(Index<Dim> first, const Index<Dim>& last, const Visit& visit) {
  for (; first[Axis] <= last[Axis]; ++first[Axis]) {
    if constexpr (Axis == 0) {
      visit(static_cast<const Index<Dim>&>(first));
    } else {
      for_each_index<Dim, Axis - 1>(first, last, visit);
    }
  }
}

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
