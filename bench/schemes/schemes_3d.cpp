#include "compiled_schemes.hpp"

template std::vector<seiche::AnyScheme<3>> seiche::named_schemes<3>();

namespace seiche::inline SEICHE_ABI {

template class Stepper<3, shape::BSpline<2>, quadrature::Particle, smoother::None, fluid::Incompressible<>>;

}  // namespace seiche::inline SEICHE_ABI
