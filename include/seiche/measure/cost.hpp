// What a run cost.
#pragma once

#include <seiche/stepper/simulation.hpp>

#include <algorithm>
#include <cstddef>

namespace seiche::inline SEICHE_ABI {

struct RunCost {
  double per_particle_step = 0;     ///< In s of wall time.
  double per_simulated_second = 0;  ///< In s of wall time.
  double bytes_per_particle = 0;    ///< The particles' columns, and the grid's fields and other scratch memory.
};

/// By how much the fullest rank has more than its share of the particles: 0.1 is a tenth more.
template <int Dim>
double imbalance_of(const Simulation<Dim>& simulation) {
  return detail::imbalance(simulation.communicator(), simulation.particles().size());
}

/// For a simulation whose steps so far took `seconds` in all.
template <int Dim>
RunCost cost_of(const Simulation<Dim>& simulation, double seconds) {
  if (simulation.steps() == 0) detail::fail("the simulation has taken no step, so it has no cost; step it first");
  const auto particles = static_cast<double>(std::max<std::size_t>(simulation.particle_count(), 1));
  return {seconds / particles / static_cast<double>(simulation.steps()), seconds / simulation.time(),
          simulation.communicator().reduce(static_cast<double>(simulation.bytes())) / particles};
}

}  // namespace seiche::inline SEICHE_ABI
