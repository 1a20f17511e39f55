// A shape function of your own, checked and then held to the limits of the standing wave.
#include <seiche/cases/standing_wave.hpp>
#include <seiche/conformance/shape.hpp>
#include <seiche/stepper/schemes.hpp>
#include <seiche/study/validate.hpp>

#include <iostream>

using namespace seiche;

/// The three-point kernel of the immersed boundary method, whose squares sum to 1/2 everywhere.
struct ThreePoint {
  static constexpr std::string_view name = "three-point";
  static constexpr int width = 3;
  struct Params {};

  template <class T>
  static std::array<T, 3> weights(const T& x) {
    const T r = x - 1;
    const T middle = (1 + sqrt(1 - 3 * r * r)) / 3;
    return {(1 - middle - r) / 2, middle, (1 - middle + r) / 2};
  }

  template <class T>
  static std::array<T, 3> slopes(const T& x) {
    const T r = x - 1;
    const T middle = -r / sqrt(1 - 3 * r * r);
    return {(-middle - 1) / 2, middle, (1 - middle) / 2};
  }
};

int main() try {
  const Conformance conformance = check_shape<ThreePoint>();
  std::cout << conformance;

  using Mine = Stepper<2, ThreePoint, quadrature::Particle, smoother::VelocityPressure<>, fluid::WeaklyCompressible<>>;
  const cases::StandingWave wave;
  for (const Verdict& verdict : validate(wave, wave.trials(false).front(), make_scheme<Mine>("three-point"))) {
    std::cout << verdict << '\n';
  }
  return conformance ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
