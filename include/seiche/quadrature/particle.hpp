// Particle quadrature: the particles themselves are the integration points (Li 2014, Eqs. 5 and 6).
#pragma once

#include <seiche/kernel/sweep.hpp>

#include <string_view>
#include <tuple>

namespace seiche::inline SEICHE_ABI::quadrature {

struct Particle {
  static constexpr std::string_view name = "particle";
  struct Params {};

  template <int Dim, Precision Real, ShapeFunction Shape, GridField... Fields, SweepKernel<Dim, Real> Amounts,
            class Deposit>
  void integrate(Flow<Dim, Real>& flow, const Shape& /*shape*/, const Targets<Fields...>& targets,
                 const Amounts& amounts, const Deposit& deposit) const {
    sweep(flow, targets, [&](const ParticleBatch<Dim, Real>& p) {
      std::apply([&](const auto&... each) { deposit(p, each...); }, amounts(p));
    });
  }
};

}  // namespace seiche::inline SEICHE_ABI::quadrature
