#include "compiled_schemes.hpp"
#include "compiled_steppers.hpp"

template std::vector<seiche::AnyScheme<3>> seiche::named_schemes<3>();

namespace seiche::inline SEICHE_ABI {

template class Stepper<3, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;
template class ElasticBody<3>;
template class RigidBody<3>;

}  // namespace seiche::inline SEICHE_ABI
