// One finite element with one quadrature point: its mean gradients, and the control of its hourglass modes
// (Flanagan and Belytschko 1981). All is worked out as it is drawn.
#pragma once

#include <seiche/structure/elements/laws.hpp>
#include <seiche/structure/elements/mesh.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

namespace seiche::inline SEICHE_ABI::detail {

/// The first Piola-Kirchhoff stress, from Cauchy's.
template <int Dim>
Tensor<Dim> nominal_stress(const Tensor<Dim>& deformation, const Tensor<Dim>& stress) {
  return stress * deformation.inverse().transposed() * deformation.determinant();
}

template <int Dim>
class DrawnElement {
  static constexpr int most = 1 << Dim;
  static constexpr int most_modes = most - 1 - Dim;

 public:
  /// What each of its nodes has.
  using Nodal = std::array<Point<Dim>, most>;

  [[gnu::cold]] DrawnElement(const Mesh<Dim>& mesh, std::size_t number)
      : count_{static_cast<int>(mesh.elements[number].corners().size())} {
    const Element& element = mesh.elements[number];
    Nodal places;
    for (int k = 0; k < count_; ++k) places[k] = mesh.nodes[element.nodes[k]] - mesh.nodes[element.nodes[0]];
    // Gauss's rule with two points along each axis is exact for the mean gradients.
    const int points = count_ == most ? most : 1;
    for (int point = 0; point < points; ++point) {
      const Nodal slopes = natural_slopes(point);
      const Tensor<Dim> jacobian = gradient_of(places, slopes);
      const double weight = count_ == most ? 1 : Dim == 2 ? 0.5 : 1.0 / 6;
      const double size = jacobian.rowwise().norm().maxCoeff();
      if (!(jacobian.determinant() > 1e-9 * std::pow(size, Dim))) {
        fail("element ", label_of(mesh.elements, number), ", at ", mesh.nodes[element.nodes[0]],
             ", is inverted or flat: its Jacobian is ", jacobian.determinant(),
             "; order its nodes anticlockwise, or mesh that place again");
      }
      volume_ += weight * jacobian.determinant();
      const Tensor<Dim> weighted = jacobian.inverse().transposed() * (weight * jacobian.determinant());
      for (int k = 0; k < count_; ++k) slopes_[k] = slopes_[k] + weighted * slopes[k];
    }
    for (Point<Dim>& slope : slopes_) slope = slope / volume_;
    if (count_ == most) find_modes(places);
  }

  [[nodiscard]] double volume() const { return volume_; }
  [[nodiscard]] Tensor<Dim> gradient(const Nodal& values) const { return gradient_of(values, slopes_); }

  /// The forces of its nominal stress and of its hourglass modes, whose stiffness is `hourglass` times that of a beam.
  [[nodiscard]] Nodal forces(const Nodal& displacements, const Tensor<Dim>& deformation, const Tensor<Dim>& stress,
                             double hourglass) const {
    Nodal found;
    Tensor<Dim> nominal = stress * volume_;
    for (int m = 0; count_ == most && m < most_modes; ++m) {
      // The energy is a square of the mode as it lies in the drawing, so no turn changes it.
      Point<Dim> amount;
      for (int k = 0; k < most; ++k) amount = amount + displacements[k] * modes_[m].shape[k];
      const Point<Dim> resisted = modes_[m].stiffness * (deformation.transposed() * amount) * hourglass;
      nominal = nominal + Tensor<Dim>::outer(amount, resisted);
      const Point<Dim> force = deformation * resisted;
      for (int k = 0; k < most; ++k) found[k] = found[k] - force * modes_[m].shape[k];
    }
    for (int k = 0; k < most; ++k) found[k] = found[k] - nominal * slopes_[k];
    return found;
  }

  /// A bound on the square of its highest frequency, while it is not strained.
  [[nodiscard]] double greatest_frequency_squared(const SolidLaw& law, double hourglass) const {
    const Tensor<Dim> spread = gradient(slopes_);
    const double uniform =
        std::max(law.lame_modulus(), 0.0) * spread.trace() + 2 * law.shear_modulus() * spread.bound();
    double bending = 0;
    double linear = 0;  // Of a distorted element, the modes have linear parts, which add to its stiffness.
    for (const Mode& mode : modes_) {
      double square = 0;
      for (const double share : mode.shape) square += share * share;
      bending = std::max(bending, hourglass * mode.stiffness.bound() * square / volume_);
      linear += hourglass * mode.stiffness.bound() * std::max(square - 1.0 / most, 0.0) / volume_;
    }
    return count_ * (std::max(uniform, bending) + linear) / law.density();
  }

 private:
  struct Mode {
    std::array<double, most> shape{};  ///< No linear field has any part in it.
    Tensor<Dim> stiffness;
  };

  static Tensor<Dim> gradient_of(const Nodal& values, const Nodal& slopes) {
    Tensor<Dim> sum;
    for (int k = 0; k < most; ++k) sum = sum + Tensor<Dim>::outer(values[k], slopes[k]);
    return sum;
  }

  [[nodiscard]] Nodal natural_slopes(int point) const {
    Nodal slopes;
    for (int k = 0; k < count_; ++k) {
      slopes[k] = Point<Dim>::from([&](int axis) {
        if (count_ < most) return k == 0 ? -1.0 : k == axis + 1 ? 1.0 : 0.0;
        double slope = natural_coordinate(k, axis) / 2.0;
        for (int other = 0; other < Dim; ++other) {
          const int same = natural_coordinate(k, other) * natural_coordinate(point, other);
          if (other != axis) slope *= (1 + same * std::numbers::inv_sqrt3) / 2;
        }
        return slope;
      });
    }
    return slopes;
  }

  /// A mode is a product of natural coordinates. Along those it bends the element, and its stiffness is that at which a
  /// rectangle in pure bending is exact. Across them it is a shear, of which a little is enough.
  void find_modes(const Nodal& places) {
    constexpr double across = 0.05;
    int next = 0;
    for (unsigned axes = 0; axes < most; ++axes) {
      if (std::popcount(axes) < 2) continue;
      Mode& mode = modes_.at(next++);
      Point<Dim> linear;
      for (int k = 0; k < most; ++k) {
        mode.shape[k] = 1.0 / most;
        for (int axis = 0; axis < Dim; ++axis)
          mode.shape[k] *= (axes >> axis & 1U) != 0 ? natural_coordinate(k, axis) : 1;
        linear = linear + places[k] * mode.shape[k];
      }
      for (int k = 0; k < most; ++k) mode.shape[k] -= linear.dot(slopes_[k]);
      for (int axis = 0; axis < Dim; ++axis) {
        Point<Dim> rise;
        for (int k = 0; k < most; ++k) rise = rise + slopes_[k] * natural_coordinate(k, axis);
        const double share = ((axes >> axis & 1U) != 0 ? 1 : across) / power(3, std::popcount(axes) - 1);
        mode.stiffness = mode.stiffness + Tensor<Dim>::outer(rise, rise) * (share * volume_);
      }
    }
  }

  int count_;
  double volume_ = 0;
  Nodal slopes_{};  ///< The mean gradient of each node's shape function.
  std::array<Mode, most_modes> modes_{};
};

}  // namespace seiche::inline SEICHE_ABI::detail
