// What a quadrature must offer.
#pragma once

#include <seiche/core/settings.hpp>
#include <seiche/kernel/sweep.hpp>
#include <seiche/shape/linear.hpp>

#include <tuple>

namespace seiche::inline SEICHE_ABI {

namespace detail {

struct AnyAmounts {
  template <class Particles>
  std::tuple<Batch<double>> operator()(const Particles& particles) const {
    return {particles.mass()};
  }
};

struct AnyDeposit {
  template <class Points>
  void operator()(const Points& /*points*/, const Batch<double>& /*mass*/) const {}
};

}  // namespace detail

/// `integrate(flow, shape, targets, amounts, deposit)` integrates over the water. `amounts(particles)` returns a tuple
/// of what the particles carry, each in proportion to their volume (mass, momentum, volume x stress). The
/// quadrature calls `deposit(points, amounts...)` in a sweep into the targets, for points of its choice, with
/// the amounts that they stand for; `deposit` scatters through `points.stencil(shape)`. It calls `amounts` once for
/// each particle.
template <class T>
concept Quadrature = Policy<T> && requires(const T& quadrature, Flow<2, double>& flow, Field<2, double, 1>& field) {
  quadrature.integrate(flow, shape::Linear{}, into(field), detail::AnyAmounts{}, detail::AnyDeposit{});
};

}  // namespace seiche::inline SEICHE_ABI
