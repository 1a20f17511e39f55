// MPI that was begun for one thread must not be used beside a team of several.
#include <seiche/mpi.hpp>

#include <iostream>

int main() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SINGLE, &provided);
  const bool is_unsafe = provided == MPI_THREAD_SINGLE && seiche::detail::Team{}.size() > 1;
  bool refused = false;
  try {
    static_cast<void>(seiche::mpi::communicator());
  } catch (const seiche::Error& error) {
    std::cout << error.what() << '\n';
    refused = true;
  }
  MPI_Finalize();
  return refused == is_unsafe ? 0 : 1;
}
