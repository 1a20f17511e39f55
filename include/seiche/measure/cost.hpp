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

/// For a simulation whose steps so far took `seconds` in all.
template <int Dim>
RunCost cost_of(const Simulation<Dim>& simulation, double seconds) {
  if (simulation.steps() == 0) detail::fail("the simulation has taken no step, so it has no cost; step it first");
  const auto particles = static_cast<double>(std::max<std::size_t>(simulation.particles().size(), 1));
  return {seconds / particles / static_cast<double>(simulation.steps()), seconds / simulation.time(),
          static_cast<double>(simulation.bytes()) / particles};
}

}  // namespace seiche::inline SEICHE_ABI
