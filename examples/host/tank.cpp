// The one file of the host code that is compiled as C++20 and includes seiche.
#include "tank.hpp"

#include <seiche/seiche.hpp>

using namespace seiche;

namespace {

Scene<2> full_tank() {
  Scene<2> scene{{.size = {0.4, 0.2}, .cell = 0.02}};
  scene.fill(scene.domain.box(), Liquid{.sound_speed = 20});
  return scene;
}

}  // namespace

struct Tank::Water {
  scheme::VpAffine<2> stepper{full_tank()};
  Column<double> temperature = stepper.add_column<double>(
      "temperature", [](const Particle<2>& particle) { return particle.position[0] < 0.2 ? 80.0 : 20.0; });
};

Tank::Tank() : water_{std::make_unique<Water>()} {}
Tank::~Tank() = default;

double Tank::stable_step() const { return water_->stepper.stable_step(); }

void Tank::step(double dt, const Buoyancy& buoyancy) {
  for (const auto particle : water_->stepper.particles()) {
    const Point<2> acceleration{0, buoyancy(particle.get(water_->temperature))};
    particle.set_velocity(particle.velocity() + dt * acceleration);
  }
  water_->stepper.step(dt);
}

double Tank::warm_height() const {
  double sum = 0;
  double count = 0;
  for (const auto particle : water_->stepper.particles()) {
    if (particle.get(water_->temperature) < 50) continue;
    sum += particle.position()[1];
    count += 1;
  }
  return sum / count;
}
