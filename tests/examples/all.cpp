// All examples as one program, in which they share the library's templates. Usage: seiche_examples NAME [ARGUMENT]...
#include <seiche/cases/dam_break.hpp>
#include <seiche/cases/standing_wave.hpp>
#include <seiche/conformance.hpp>
#include <seiche/seiche.hpp>
#include <seiche/study.hpp>
#ifdef SEICHE_TOOL_HAS_MPI
#include <seiche/mpi.hpp>
#endif

#include <array>
#include <cmath>
#include <concepts>
#include <exception>
#include <filesystem>
#include <iostream>
#include <string>
#include <string_view>

#ifdef SEICHE_TOOL_HAS_MPI
namespace cluster {
#include "../../examples/cluster.cpp"
}
#endif
namespace dam_break {
#include "../../examples/dam_break.cpp"
}
namespace drop_mesh {
#include "../../examples/drop_mesh.cpp"
}
namespace first_program {
#include "../../examples/first_program.cpp"
}
namespace host_body {
#include "../../examples/host_body.cpp"
}
namespace long_run {
#include "../../examples/long_run.cpp"
}
namespace own_baffle {
#include "../../examples/own_baffle.cpp"
}
namespace own_liquid {
#include "../../examples/own_liquid.cpp"
}
namespace own_shape {
#include "../../examples/own_shape.cpp"
}
namespace own_smoother {
#include "../../examples/own_smoother.cpp"
}
namespace own_tank {
#include "../../examples/own_tank.cpp"
}
namespace own_case {
#include "../../examples/own_case.cpp"
}
namespace own_participant {
#include "../../examples/own_participant.cpp"
}
namespace own_solver {
#include "../../examples/own_solver.cpp"
}
namespace own_stage {
#include "../../examples/own_stage.cpp"
}
namespace own_transfer {
#include "../../examples/own_transfer.cpp"
}
namespace weir {
#include "../../examples/weir.cpp"
}

int main(int argc, char** argv) {
  int status = 2;
  const auto offer = [&]<class Main>(std::string_view name, Main* example) {
    if (argc < 2 || name != argv[1]) return;
    if constexpr (std::invocable<Main>) {
      status = example();
    } else {
      status = example(argc - 1, argv + 1);
    }
  };
#ifdef SEICHE_TOOL_HAS_MPI
  offer("cluster", cluster::main);
#endif
  offer("dam_break", dam_break::main);
  offer("drop_mesh", drop_mesh::main);
  offer("first_program", first_program::main);
  offer("host_body", host_body::main);
  offer("long_run", long_run::main);
  offer("own_baffle", own_baffle::main);
  offer("own_liquid", own_liquid::main);
  offer("own_shape", own_shape::main);
  offer("own_smoother", own_smoother::main);
  offer("own_tank", own_tank::main);
  offer("own_case", own_case::main);
  offer("own_participant", own_participant::main);
  offer("own_solver", own_solver::main);
  offer("own_stage", own_stage::main);
  offer("own_transfer", own_transfer::main);
  offer("weir", weir::main);
  return status;
}
