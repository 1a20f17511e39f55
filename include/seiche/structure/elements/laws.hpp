// The elastic laws of finite elements. In 2D they are in plane strain.
#pragma once

#include <seiche/archive/digest.hpp>
#include <seiche/material/elastic.hpp>
#include <seiche/numerics/tensor.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace seiche::inline SEICHE_ABI {

namespace detail {
class ThinElement;
}  // namespace detail

/// Hooke's law between Green's strain and the second Piola-Kirchhoff stress: small strains with any rotation.
struct StVenantKirchhoff {
  double density = 1000;  ///< In kg/m^3.
  double young = 1e6;     ///< In Pa.
  double poisson = 0.3;
};

/// W = G/2 (I1 - 3) - G ln J + lambda/2 (J - 1)^2, with the moduli of small strains.
struct NeoHookean {
  double density = 1000;
  double young = 1e6;
  double poisson = 0.3;
};

/// W = c10 (I1 - 3) + c01 (I2 - 3) - (2 c10 + 4 c01) ln J + (lambda/2 - 2 c01) (J - 1)^2: Eq. 52 of Li 2022 with the
/// terms in J that it lacks. The shear modulus is 2 (c10 + c01).
struct MooneyRivlin {
  double density = 1000;
  double c10 = 0;  ///< In Pa.
  double c01 = 0;
  double poisson = 0.49;
};

/// Any of them, or `Elastic`, which is linear on the Jaumann rate.
class SolidLaw {
 public:
  SolidLaw(const Elastic& law = {}) : density_{law.density} {
    law.check();
    shear_ = law.shear_modulus();
    lame_ = law.bulk_modulus() - 2 * shear_ / 3;
  }
  SolidLaw(const StVenantKirchhoff& law) : SolidLaw{Elastic{law.density, law.young, law.poisson}} {
    kind_ = Kind::green;
  }
  SolidLaw(const NeoHookean& law) : SolidLaw{Elastic{law.density, law.young, law.poisson}} { kind_ = Kind::rubber; }
  SolidLaw(const MooneyRivlin& law) : SolidLaw{Elastic{law.density, young_of(law), law.poisson}} {
    kind_ = Kind::rubber;
    c01_ = law.c01;
  }

  [[nodiscard]] double density() const { return density_; }
  [[nodiscard]] double shear_modulus() const { return shear_; }
  [[nodiscard]] double lame_modulus() const { return lame_; }

  [[nodiscard]] double poisson() const { return lame_ / (2 * (lame_ + shear_)); }
  [[nodiscard]] double young() const { return 2 * shear_ * (1 + poisson()); }

  /// Two laws whose stresses add up to this one's: one with a Poisson's ratio of at most 1/3, and one without shear.
  [[nodiscard]] std::pair<SolidLaw, SolidLaw> split() const {
    std::pair parts{*this, *this};
    parts.first.lame_ = std::min(lame_, 2 * shear_);
    parts.second.lame_ -= parts.first.lame_;
    parts.second.shear_ = parts.second.c01_ = 0;
    return parts;
  }

  bool operator==(const SolidLaw&) const = default;

  void digest(Digest& digest) const { digest.parameters(kind_, density_, shear_, 1 + poisson(), c01_); }

  /// For solid elements: turns Cauchy's stress at the deformation gradient `before` into that at `after`. The stress
  /// across the plane of 2D is not kept.
  template <int Dim>
  friend void update_stress(const SolidLaw& law, const detail::Tensor<Dim>& before, const detail::Tensor<Dim>& after,
                            detail::Tensor<Dim>& stress) {
    stress = law.kind_ == Kind::rate ? law.incremented(before, after, stress) : law.total(after);
  }

 private:
  friend class detail::ThinElement;

  enum class Kind : std::uint8_t { rate, green, rubber };

  static double young_of(const MooneyRivlin& law) {
    detail::require_positive("c10 + c01", law.c10 + law.c01);
    detail::require_within("poisson", law.poisson, 0, 0.499);
    return 4 * (law.c10 + law.c01) * (1 + law.poisson);
  }

  /// The stretch across a strip that is pulled to this one; for rubber, to the first order unless it keeps its volume.
  [[nodiscard]] double free_width(double stretch) const {
    if (kind_ == Kind::rubber) return std::pow(stretch, -poisson());
    if (kind_ == Kind::rate) return std::max(1 - poisson() * (stretch - 1), 0.01);
    return std::sqrt(std::max(1 - poisson() * (stretch * stretch - 1), 1e-4));
  }

  /// A bound on a sheet's stiffness at these stretches, over that at rest.
  [[nodiscard]] double sheet_stiffening(const Point<2>& stretch) const {
    const double longest = std::max(stretch.maxCoeff() * stretch.maxCoeff(), 1.0);
    const double shortest = std::min(stretch.minCoeff() * stretch.minCoeff(), 1.0);
    return kind_ == Kind::rubber ? std::max(longest, 1 / (shortest * shortest)) : 1.5 * longest - 0.5;
  }

  /// The second Piola-Kirchhoff stresses at two principal stretches, with none across the sheet. `Elastic` has forces
  /// that are linear in the stretches.
  [[nodiscard]] Point<2> sheet_stress(const Point<2>& stretch) const {
    const Point<2> square = stretch.cwiseProduct(stretch);
    const Point<2> ones = Point<2>::Constant(1);
    if (kind_ != Kind::rubber) {
      const Point<2> strain = kind_ == Kind::rate ? stretch - ones : (square - ones) / 2;
      const Point<2> stress = (strain + ones * (lame_ / (lame_ + 2 * shear_) * strain.dot(ones))) * (2 * shear_);
      return kind_ == Kind::rate ? stress.cwiseQuotient(stretch) : stress;
    }
    // No stress across it makes the stretch of its thickness the root of a quadratic.
    const double area = stretch[0] * stretch[1];
    const double across = shear_ + 2 * c01_ * (square.dot(ones) - 1);
    const double linear = (lame_ - 4 * c01_) * area;
    const double leading = across + linear * area;
    const double root = (linear + std::sqrt(linear * linear + 4 * leading * (shear_ + 2 * c01_))) / (2 * leading);
    return ones * (shear_ + 2 * c01_ * (root * root - 1)) +
           ones.cwiseQuotient(square) * (2 * c01_ * area * area - across * root * root);
  }

  /// The midpoint rule of Hughes and Winget (1980), in which a rigid turn of any size gives no strain.
  template <int Dim>
  [[nodiscard]] detail::Tensor<Dim> incremented(const detail::Tensor<Dim>& before, const detail::Tensor<Dim>& after,
                                                const detail::Tensor<Dim>& stress) const {
    using Tensor = detail::Tensor<Dim>;
    const Tensor unit = Tensor::identity();
    const Tensor middle = (before + after) * 0.5;
    const Tensor gradient = (after - before) * middle.inverse();
    const Tensor half_spin = (gradient - gradient.transposed()) * 0.25;
    const Tensor turn = (unit + half_spin) * (unit - half_spin).inverse();
    return turn.turning(stress) + (gradient + gradient.transposed()) * shear_ + unit * (lame_ * gradient.trace());
  }

  template <int Dim>
  [[nodiscard]] detail::Tensor<Dim> total(const detail::Tensor<Dim>& deformation) const {
    using Tensor = detail::Tensor<Dim>;
    const Tensor unit = Tensor::identity();
    const Tensor left = deformation * deformation.transposed();
    const double volume = deformation.determinant();
    const double stretch = left.trace() - Dim;
    const Tensor beyond = left * left - left;
    if (kind_ == Kind::green) return (left * (lame_ * stretch / 2) + beyond * shear_) * (1 / volume);
    return ((left - unit) * (shear_ + 2 * c01_) + (left * stretch - beyond) * (2 * c01_)) * (1 / volume) +
           unit * ((lame_ - 4 * c01_) * (volume - 1));
  }

  Kind kind_ = Kind::rate;
  double density_;
  double shear_ = 0;
  double lame_ = 0;
  double c01_ = 0;
};

}  // namespace seiche::inline SEICHE_ABI
