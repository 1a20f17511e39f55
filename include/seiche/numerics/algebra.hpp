// Small vectors and matrices of any scalar.
#pragma once

#include <seiche/core/error.hpp>

// GCC 12 warns of the deliberately undefined operands in its own AVX-512 intrinsics (its bug 105593).
#if defined(__AVX512F__) && !defined(__clang__) && __GNUC__ == 12
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/LU>

#include <concepts>

namespace seiche::inline SEICHE_ABI {

template <class T>
concept Precision = std::same_as<T, double> || std::same_as<T, float>;

template <class T, int Size>
using Vector = Eigen::Matrix<T, Size, 1>;

template <class T, int Rows, int Columns = Rows>
using Matrix = Eigen::Matrix<T, Rows, Columns>;

namespace detail {

template <class T>
concept Dense = requires { T::SizeAtCompileTime; };

/// How many scalars a scalar, a vector or a matrix holds.
template <class T>
inline constexpr int components = 1;
template <Dense T>
inline constexpr int components<T> = T::SizeAtCompileTime;

template <class T>
struct ScalarOf {
  using Type = T;
};
template <Dense T>
struct ScalarOf<T> {
  using Type = typename T::Scalar;
};

/// How many entries a symmetric matrix has on and above its diagonal.
constexpr int triangle(int size) { return size * (size + 1) / 2; }

template <class T, int Size>
Vector<T, triangle(Size)> pack_symmetric(const Matrix<T, Size>& matrix) {
  Vector<T, triangle(Size)> packed;
  for (int j = 0; j < Size; ++j) {
    for (int i = 0; i <= j; ++i) packed[triangle(j) + i] = matrix(i, j);
  }
  return packed;
}

template <int Size, class Packed>
Matrix<typename Packed::Scalar, Size> unpack_symmetric(const Packed& packed) {
  Matrix<typename Packed::Scalar, Size> matrix;
  for (int j = 0; j < Size; ++j) {
    for (int i = 0; i <= j; ++i) matrix(i, j) = matrix(j, i) = packed[triangle(j) + i];
  }
  return matrix;
}

}  // namespace detail

/// Lays scalars and vectors end to end, as the channels of a field.
template <class First, class... Rest>
auto join(const First& first, const Rest&... rest) {
  Vector<typename detail::ScalarOf<First>::Type, (detail::components<First> + ... + detail::components<Rest>)> all;
  int next = 0;
  const auto append = [&]<class Part>(const Part& part) {
    if constexpr (detail::Dense<Part>) {
      for (int i = 0; i < detail::components<Part>; ++i) all[next++] = part[i];
    } else {
      all[next++] = part;
    }
  };
  append(first);
  (append(rest), ...);
  return all;
}

}  // namespace seiche::inline SEICHE_ABI
