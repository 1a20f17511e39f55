// A 3D dam break on any number of ranks: mpirun -n 4 cluster --cell 0.01 --wall-limit 3500
#include <seiche/mpi.hpp>
#include <seiche/seiche.hpp>

#include <exception>
#include <iostream>

using namespace seiche;

int main(int argc, char** argv) {
  const mpi::Environment environment;
  try {
    double cell = 0.02;
    Settings settings;
    settings.bind("cell", cell, "size of a cell, in m");
    const Job job{argc, argv, {.until = 2.0, .checkpoint = {.every = 0.5}}, settings};

    Scene<3> scene{{.size = {3.22, 1.0, 1.0}, .cell = cell}};
    scene.communicator = mpi::communicator();
    scene.fill(Box<3>{{0, 0, 0}, {1.2, 1.0, 0.6}});
    scheme::ImpmAffine<3> stepper{scene};
    return exit_status(run(stepper, job, job.vtk_series(), Progress{},
                           Gauges{job.out / "gauges.csv", WallPressure<3>{"pressure", {3.22, 0.5, 0.16}, 0.09}}));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
