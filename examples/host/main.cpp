// A C++17 host code that owns the time loop, and applies a force of its own: warm water rises over cold.
#include <algorithm>
#include <exception>
#include <iostream>

#include "tank.hpp"

static_assert(__cplusplus == 201703L);

int main() try {
  Tank tank;
  const auto buoyancy = [](double temperature) { return 9.8 * 5e-4 * (temperature - 50); };
  for (double time = 0; time < 2.5;) {
    const double dt = std::min(tank.stable_step(), 1e-3);
    tank.step(dt, buoyancy);
    time += dt;
  }
  std::cout << "the warm water has risen from a mean height of 0.1 m to " << tank.warm_height() << " m\n";
  return tank.warm_height() > 0.125 ? 0 : 1;  // It would be 0.15 m with all of it on top.
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
