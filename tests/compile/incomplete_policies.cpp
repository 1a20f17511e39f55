// Must not compile: each policy lacks one thing, which the compiler's message has to name. See check.sh.
#include <seiche/fluid/explicit/weakly_compressible.hpp>
#include <seiche/shape/bspline.hpp>
#include <seiche/stepper/stepper.hpp>

using namespace seiche;

struct Named {
  static constexpr std::string_view name = "incomplete";
  struct Params {};
};

struct NoSlopes : Named {
  static constexpr int width = 2;
  template <class T>
  static std::array<T, 2> weights(const T& x);
};

struct NoParams {
  static constexpr std::string_view name = "incomplete";
};

using Water = fluid::WeaklyCompressible<>;

#if defined(LACKS_slopes)
using Method = Stepper<2, NoSlopes, quadrature::Particle, smoother::None, Water>;
#elif defined(LACKS_integrate)
using Method = Stepper<2, shape::Linear, Named, smoother::None, Water>;
#elif defined(LACKS_smooth)
using Method = Stepper<2, shape::Linear, quadrature::Particle, Named, Water>;
#elif defined(LACKS_Params)
using Method = Stepper<2, shape::Linear, quadrature::Particle, NoParams, Water>;
#elif defined(LACKS_compose)
using Method = Stepper<2, shape::Linear, quadrature::Particle, smoother::None, Named>;
#endif
