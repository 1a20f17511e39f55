// Joins the other ranks, if a launcher such as mpirun or srun has started the command.
#pragma once

#include <seiche/parallel/communicator.hpp>
#ifdef SEICHE_TOOL_HAS_MPI
#include <seiche/mpi.hpp>
#endif

#include <cstdlib>
#include <iostream>
#include <optional>
#include <string_view>

namespace tool {

/// Without a launcher it leaves MPI alone, whose start takes longer than a short run.
class Launch {
 public:
  seiche::Communicator ranks;

  /// Silences all ranks but the root.
  void join() {
    bool launched = false;
    for (const char* const name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
      const char* const size = std::getenv(name);
      launched = launched || (size != nullptr && std::string_view{size} != "1");
    }
#ifdef SEICHE_TOOL_HAS_MPI
    if (!launched && std::getenv("PMIX_RANK") == nullptr) return;
    environment_.emplace();
    ranks = seiche::mpi::communicator();
    if (!ranks.is_root()) {
      std::cout.rdbuf(nullptr);
      std::cerr.rdbuf(nullptr);
    }
#endif
    if (launched && ranks.size() == 1) {
      throw seiche::Error{
          "this is one of several ranks, but cannot reach the others; install the MPI of this launcher, and build "
          "seiche again with -DSEICHE_MPI=ON, or give --alone for runs that are each on their own"};
    }
  }

 private:
#ifdef SEICHE_TOOL_HAS_MPI
  std::optional<seiche::mpi::Environment> environment_;
#endif
};

}  // namespace tool
