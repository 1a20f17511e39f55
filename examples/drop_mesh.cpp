// Drops an elastic body from a Gmsh file into water. Usage: drop_mesh BODY.msh [METRES_IN_ITS_UNIT] [SECONDS]
#include <seiche/seiche.hpp>

#include <exception>
#include <iostream>
#include <string>

using namespace seiche;

int main(int argc, char** argv) try {
  if (argc < 2) throw Error{"give a 3D mesh, such as examples/data/buoy.msh with the unit 0.001"};
  const ElasticBody<3> body{{.name = "body",
                             .mesh = read_mesh<3>(argv[1], {.scale = argc > 2 ? std::stod(argv[2]) : 1}),
                             .law = NeoHookean{.density = 400, .young = 2e5, .poisson = 0.3},
                             .velocity = {0, 0, -1}}};
  const auto [low, high] = body.surface().bounds();
  const double size = (high - low).maxCoeff();
  const Point<3> margin{size / 2, size / 2, 0.75 * size};

  Scene<3> scene{{.size = high - low + 2 * margin, .cell = size / 16, .origin = low - margin}};
  scene.fill(HalfSpace<3>{low, {0, 0, 1}});
  scene.add_body(body);

  scheme::ImpmAffine<3> stepper{scene};
  run(stepper, {.until = argc > 3 ? std::stod(argv[3]) : 2}, Progress{}, VtkSeries{"out", 0.04},
      Gauges{"out/gauges.csv", 0.01, BodyDisplacement<3>{"heave", "body", {0, 0, 1}},
             Force<3>{"lift", "body", {0, 0, 1}, Cause::water}});
  std::cout << "the body has sunk by " << -motion_of(stepper, "body").displacement[2] << " m\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
