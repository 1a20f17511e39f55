// The recommended steppers and the bodies, for programs that link seiche_schemes in place of compiling them again.
#pragma once

#include <seiche/stepper/schemes.hpp>
#include <seiche/structure/elastic_body.hpp>
#include <seiche/structure/rigid_body.hpp>

namespace seiche::inline SEICHE_ABI {

extern template class Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                              fluid::WeaklyCompressible<transfer::Affine, preset::SafeUsl>>;
extern template class Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;
extern template class Stepper<3, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;
extern template class ElasticBody<2>;
extern template class ElasticBody<3>;
extern template class RigidBody<2>;
extern template class RigidBody<3>;

}  // namespace seiche::inline SEICHE_ABI
