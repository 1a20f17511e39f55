// The small square matrices that go with points.
#pragma once

#include <seiche/numerics/point.hpp>

#include <concepts>

namespace seiche::inline SEICHE_ABI::detail {

/// An Eigen matrix that starts at zero. As with `Point`, its operations give values in place of expressions, so each is
/// compiled once and not once for every formula.
template <int Dim>
class Tensor : public Matrix<double, Dim> {
  using Base = Matrix<double, Dim>;

 public:
  Tensor() : Base(Base::Zero()) {}

  template <class Expression>
  Tensor(const Eigen::MatrixBase<Expression>& expression) : Base(expression) {}

  /// The one with the entries `entry(i, j)`.
  template <class Entry>
  static Tensor from(const Entry& entry) {
    Tensor made;
    for (int k = 0; k < Dim * Dim; ++k) made(k % Dim, k / Dim) = entry(k % Dim, k / Dim);
    return made;
  }
  static Tensor identity() { return Base::Identity(); }
  /// a b^T.
  static Tensor outer(const Point<Dim>& a, const Point<Dim>& b) { return a.lazyProduct(b.transpose()); }

  [[nodiscard]] Tensor inverse() const { return Base::inverse(); }
  [[nodiscard]] Tensor transposed() const { return Base::transpose(); }
  /// No eigenvalue is greater in size (Gershgorin).
  [[nodiscard]] double bound() const { return Base::cwiseAbs().rowwise().sum().maxCoeff(); }

  template <std::same_as<Tensor> Same>
  friend Tensor operator+(const Same& a, const Same& b) {
    return a.matrix() + b.matrix();
  }
  template <std::same_as<Tensor> Same>
  friend Tensor operator-(const Same& a, const Same& b) {
    return a.matrix() - b.matrix();
  }
  template <std::same_as<Tensor> Same, Number Factor>
  friend Tensor operator*(const Same& a, Factor b) {
    return a.matrix() * static_cast<double>(b);
  }
  template <std::same_as<Tensor> Same>
  friend Tensor operator*(const Same& a, const Same& b) {
    return a.lazyProduct(b);
  }
  template <std::same_as<Tensor> Same>
  friend Point<Dim> operator*(const Same& a, const Point<Dim>& b) {
    return a.lazyProduct(b);
  }

  /// Another tensor, after this rotation.
  [[nodiscard]] Tensor turning(const Tensor& other) const { return *this * other * transposed(); }
};

}  // namespace seiche::inline SEICHE_ABI::detail
