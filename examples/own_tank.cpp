// A chamfered tank from an STL file, driven by a measured motion. Usage: own_tank TANK.stl MOTION.csv [SECONDS]
#include <seiche/seiche.hpp>

#include <exception>
#include <iostream>
#include <string>

using namespace seiche;

int main(int argc, char** argv) try {
  if (argc < 3) throw Error{"give a closed surface and a motion record, such as those in examples/data"};
  const ClosedSurface tank = read_surface(argv[1]);
  const auto [low, high] = tank.bounds();
  const Point<3> middle = (low + high) / 2;
  const double cell = (high - low).maxCoeff() / 32;
  const Point<3> margin = Point<3>::Constant(2 * cell);

  Scene<3> scene{{.size = high - low + 2 * margin, .cell = cell, .origin = low - margin}};
  scene.add_wall({"tank", outside(tank)});
  scene.frame = read_motion<3>(argv[2], {.centre = middle, .cutoff = 1.5, .ramp = 2});
  scene.fill(HalfSpace<3>{low + (high - low) * 0.35, {0, 0, 1}});

  scheme::ImpmAffine<3> stepper{scene};
  const Point<3> sensor{low[0], middle[1], low[2] + 0.3 * (high - low)[2]};
  run(stepper, {.until = argc > 3 ? std::stod(argv[3]) : 11}, Progress{}, VtkSeries{"out", 0.5},
      WallMaps<3>{"out", 0.1},
      Gauges{"out/gauges.csv", 0.01, WallPressure<3>{"pressure", sensor}, Force<3>{"surge_force", "tank", {1, 0, 0}},
             Force<3>{"heave_force", "tank", {0, 0, 1}}, Moment<3>{"pitch_moment", "tank", middle, {0, 1, 0}}});
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
