// The recommended steppers, for programs that name them and link seiche_schemes in place of compiling them again.
#pragma once

#include <seiche/stepper/schemes.hpp>

namespace seiche::inline SEICHE_ABI {

extern template class Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                              fluid::WeaklyCompressible<transfer::Affine, preset::SafeUsl>>;
extern template class Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;
extern template class Stepper<3, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;

}  // namespace seiche::inline SEICHE_ABI
