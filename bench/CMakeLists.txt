include(FetchContent)
set(BENCHMARK_ENABLE_TESTING OFF)
set(BENCHMARK_ENABLE_INSTALL OFF)
FetchContent_Declare(benchmark GIT_REPOSITORY https://github.com/google/benchmark.git GIT_TAG v1.7.1 GIT_SHALLOW ON
  FIND_PACKAGE_ARGS CONFIG)
FetchContent_MakeAvailable(benchmark)
add_executable(seiche_kernels kernels/main.cpp kernels/poisson.cpp)
target_link_libraries(seiche_kernels PRIVATE seiche::compiled seiche::study benchmark::benchmark)

if(TARGET seiche::mpi)
  add_executable(seiche_ranks kernels/ranks.cpp)
  target_link_libraries(seiche_ranks PRIVATE seiche::compiled seiche::study seiche::mpi)
endif()
