// Races the 3D dam break on all ranks against the same on the root alone. Usage: seiche_ranks SCHEME UNTIL [CELL]
#include <seiche/cases/dam_break.hpp>
#include <seiche/measure/cost.hpp>
#include <seiche/mpi.hpp>

#include <algorithm>
#include <chrono>
#include <exception>
#include <iostream>
#include <string>
#include <thread>

#include <seiche/study/named_schemes.hpp>

namespace {

using namespace seiche;

/// A rank that waited busily would slow the root wherever two cores share their units.
void sleep_until_all_come() {
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
  for (int done = 0; done == 0; MPI_Test(&barrier, &done, MPI_STATUS_IGNORE))
    std::this_thread::sleep_for(std::chrono::milliseconds{1});
}

void race_ranks(const Communicator& ranks, const AnyScheme<3>& scheme, double until, double cell) {
  cases::DamBreak<3> problem;
  problem.common.cell = cell;
  Scene<3> scene = problem.scene();
  const auto whole = ranks.is_root() ? scheme.make(scene) : nullptr;
  scene.communicator = ranks;
  const auto shared = scheme.make(scene);
  shared->set_threads(1);
  if (whole) whole->set_threads(1);
  double imbalance = 0;
  while (shared->time() < until) {
    for (int step = 0; step < 10; ++step) {
      shared->step();
      imbalance = std::max(imbalance, imbalance_of(*shared));
    }
    while (whole && whole->steps() < shared->steps()) whole->step();
    sleep_until_all_come();
  }
  const auto most = [&](double own) { return ranks.reduce<reduction::Max>(own); };
  const double seconds = most(shared->step_seconds());
  const double bytes = most(static_cast<double>(shared->bytes()));
  const detail::Traffic& own = step_traffic_of(*shared);
  const detail::Traffic sent{most(own.messages), most(own.bytes), most(own.reductions), own.steps};
  if (!whole) return;
  std::cout << whole->particle_count() << " particles, " << sent.steps << " steps of " << seconds / sent.steps << " s\n"
            << "speed over one rank's: " << whole->step_seconds() / seconds << '\n'
            << "memory of the fullest rank, over one rank's: " << bytes / static_cast<double>(whole->bytes()) << '\n'
            << "greatest imbalance: " << imbalance << '\n'
            << "in a step: " << sent.messages / sent.steps << " messages, " << sent.bytes / sent.steps << " bytes, "
            << sent.reductions / sent.steps << " reductions\n";
}

}  // namespace

int main(int argc, char** argv) {
  const mpi::Environment environment;
  try {
    if (argc < 3) throw Error{"give a scheme and a time in s, and if you like a cell in m"};
    race_ranks(mpi::communicator(), named_scheme<3>(argv[1]), std::stod(argv[2]), argc > 3 ? std::stod(argv[3]) : 0.02);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
