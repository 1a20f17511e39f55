#include "compiled_schemes.hpp"
#include "compiled_steppers.hpp"

template std::vector<seiche::AnyScheme<2>> seiche::named_schemes<2>();

namespace seiche::inline SEICHE_ABI {

template class Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::VelocityPressure<>,
                       fluid::WeaklyCompressible<transfer::Affine, preset::SafeUsl>>;
template class Stepper<2, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;
template class ElasticBody<2>;
template class RigidBody<2>;

}  // namespace seiche::inline SEICHE_ABI
