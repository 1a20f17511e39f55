// How velocity passes between particles and nodes.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/transfer/kinematics.hpp>

#include <concepts>
#include <string_view>

namespace seiche::inline SEICHE_ABI {

/// `rule(flow)` gives an object with the members of `Kinematics`, and `pic` is the default share of PIC in an explicit
/// step. If the transfer has an `extend(stages, shape)`, that may add stages to the explicit solver's list.
template <class T>
concept VelocityTransfer =
    Policy<T> && requires(const T& transfer, Flow<2, double>& flow, const ParticleBatch<2, double>& p) {
      { T::affine&& T::least_squares } -> std::same_as<bool>;
      { T::pic } -> std::convertible_to<double>;
      transfer.rule(flow).momentum(p);
      transfer.rule(flow).strain_rate(p);
    };

namespace transfer {

template <bool Affine, bool LeastSquares>
struct Basic {
  static constexpr bool affine = Affine;
  static constexpr bool least_squares = LeastSquares;
  static constexpr double pic = LeastSquares ? 1 : 0;
  struct Params {};

  template <int Dim, Precision Real>
  using Rule = Kinematics<Dim, Real, Affine, LeastSquares>;

  template <int Dim, Precision Real>
  static Rule<Dim, Real> rule(Flow<Dim, Real>& flow) {
    return Rule<Dim, Real>{flow};
  }
};

/// A particle carries a velocity: FLIP, PIC and their blends.
struct Flip : Basic<false, false> {
  static constexpr std::string_view name = "flip";
};

/// A particle also carries the slope of the velocity around it: APIC, and its blends with FLIP.
struct Affine : Basic<true, false> {
  static constexpr std::string_view name = "affine";
};

/// APIC alone, with the least-squares gradient in place of grad N (MLS-MPM). One scatter then carries both
/// momentum and force, and one gather all that comes back.
struct Mls : Basic<true, true> {
  static constexpr std::string_view name = "mls";
};

}  // namespace transfer

}  // namespace seiche::inline SEICHE_ABI
