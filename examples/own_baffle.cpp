// Sways a tank with a baffle from an open STL surface, and records the pressure on each side of it.
// Usage: own_baffle BAFFLE.stl [SECONDS]
#include <seiche/seiche.hpp>

#include <cmath>
#include <exception>
#include <iostream>
#include <string>

using namespace seiche;

int main(int argc, char** argv) try {
  if (argc < 2) throw Error{"give an open surface, such as examples/data/baffle.stl"};
  Scene<3> scene{{.size = {1, 0.4, 0.5}, .cell = 0.025}};
  scene.frame = Motion<3>{[](double time) { return Freedoms{.surge = 0.01 * (1 - std::cos(4.5 * time))}; }};
  scene.fill(HalfSpace<3>{{0, 0, 0.3}, {0, 0, 1}});
  scene.add_body(Baffle<3>{{.name = "baffle", .shape = sheet_of(read_triangles(argv[1]))}});

  scheme::ImpmAffine<3> stepper{scene};
  const Point<3> sensor{0.5, 0.2, 0.1};
  run(stepper, {.until = argc > 2 ? std::stod(argv[2]) : 5}, VtkSeries{"out", 0.1}, WaterSurfaceSeries{"out", 0.1},
      Gauges{"out/gauges.csv", Force<3>{"force", "baffle", {1, 0, 0}},
             BodyPressure<3>{.name = "left", .on = "baffle", .position = sensor, .facing = {-1, 0, 0}},
             BodyPressure<3>{.name = "right", .on = "baffle", .position = sensor, .facing = {1, 0, 0}}},
      Progress{});
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
