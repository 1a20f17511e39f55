// A run that may be killed at any time: start it again, and it goes on. It takes the tool's flags.
#include <seiche/seiche.hpp>

#include <exception>
#include <iostream>

using namespace seiche;

int main(int argc, char** argv) try {
  double cell = 0.02;
  scheme::ImpmAffine<2>::Params params;
  Settings settings;
  settings.bind("cell", cell, "size of a cell, in m");
  settings.include(params);
  const Job job{argc, argv, {.until = 3.0, .checkpoint = {.every = 0.5}}, settings};

  Scene<2> scene{{.size = {3.22, 2.0}, .cell = cell}};
  scene.fill(Box<2>{{0, 0}, {1.2, 0.6}});
  scheme::ImpmAffine<2> stepper{scene, params};
  return exit_status(run(stepper, job, job.vtk_series(), Progress{},
                         Gauges{job.out / "gauges.csv", 0.01, WallPressure<2>{"pressure", {3.22, 0.16}, 0.09}}));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
