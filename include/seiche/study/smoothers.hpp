// The five smoothers with all else alike, for a fair comparison.
#pragma once

#include <seiche/stepper/schemes.hpp>
#include <seiche/study/any_scheme.hpp>

#include <string>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// Each scheme is named after its smoother.
template <int Dim, ShapeFunction Shape, FluidSolver Fluid = fluid::WeaklyCompressible<>, Precision Real = double>
std::vector<AnyScheme<Dim>> builtin_smoothers() {
  const auto with = []<Smoother Filter>(Filter /*smoother*/) {
    return make_scheme<Stepper<Dim, Shape, quadrature::Particle, Filter, Fluid, Real>>(std::string{Filter::name});
  };
  return {with(smoother::None{}), with(smoother::Cell{}), with(smoother::Node{}), with(smoother::Foal1{}),
          with(smoother::VelocityPressure<>{})};
}

}  // namespace seiche::inline SEICHE_ABI
