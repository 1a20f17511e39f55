// A liquid law of your own: a Bingham liquid in a channel, whose middle moves as a plug.
#include <seiche/seiche.hpp>

#include <iostream>

using namespace seiche;

/// Where it does not yield, it is as thick as `viscosity`, which also limits the step.
struct Bingham : Liquid {
  double plastic_viscosity = 10;
  double yield_stress = 150;

  template <class T>
  [[nodiscard]] T viscosity_at(const T& shear_rate) const {
    return min(plastic_viscosity + yield_stress / shear_rate, viscosity);
  }
};

int main() try {
  const Bingham mud{{.sound_speed = 20, .viscosity = 300}};
  Scene<2> scene{{.size = {0.01, 0.1}, .cell = 0.005}};
  scene.domain.set_sides(Boundary::no_slip);
  scene.domain.low[0] = scene.domain.high[0] = {Boundary::periodic};
  scene.gravity = {8, 0};
  scene.fill(scene.domain.box(), mud);

  scheme::VpAffine<2> stepper{scene};
  stepper.advance_to(0.8);

  // The stress rises from the middle by density x acceleration for each metre, and shears the layers past the yield.
  const double sheared = 0.05 - mud.yield_stress / (1000 * 8);
  const double exact = 1000 * 8 * sheared * sheared / (2 * mud.plastic_viscosity);
  const double speed = stepper.sample({0, 0.05}).velocity[0];
  std::cout << "the plug moves at " << speed << " m/s; the ideal Bingham liquid's moves at " << exact << " m/s\n";
  return std::abs(speed / exact - 1) < 0.05 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
