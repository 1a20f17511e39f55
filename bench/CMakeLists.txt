# The named schemes, compiled once for each dimension and shared by the tool, the benchmarks and the tests.
add_library(seiche_schemes STATIC schemes/schemes_3d.cpp schemes/schemes_2d.cpp schemes/schemes_1d.cpp)
target_include_directories(seiche_schemes PUBLIC schemes)
target_link_libraries(seiche_schemes PUBLIC seiche::study)

if(SEICHE_LEAN)
  set_source_files_properties(schemes/schemes_1d.cpp PROPERTIES COMPILE_OPTIONS -O1)
endif()
if(SEICHE_SANITIZE AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
  target_compile_options(seiche_schemes PRIVATE -O2) # The tests take half as long, and the build hardly longer.
endif()

# For programs whose own code need not be fast, since the steps are all in seiche_schemes. Of a template that both have,
# the linker keeps the first copy, which should be the fast one.
add_library(seiche_lean INTERFACE)
target_link_libraries(seiche_lean INTERFACE seiche_schemes)
target_link_options(seiche_lean INTERFACE $<TARGET_OBJECTS:seiche_schemes>)
target_compile_options(seiche_lean INTERFACE -include compiled_steppers.hpp $<$<CONFIG:Release>:-O1>)
set(schemes $<IF:$<BOOL:${SEICHE_LEAN}>,seiche_lean,seiche_schemes>)

seiche_find_headers(CLI11 HEADER CLI/CLI.hpp FOLDER include
  FETCH GIT_REPOSITORY https://github.com/CLIUtils/CLI11.git GIT_TAG v2.1.2)
add_executable(seiche_tool tool/main.cpp tool/commands.cpp)
set_target_properties(seiche_tool PROPERTIES OUTPUT_NAME seiche)
target_link_libraries(seiche_tool PRIVATE ${schemes} seiche::CLI11)
if(TARGET seiche::mpi)
  target_link_libraries(seiche_tool PRIVATE seiche::mpi)
  target_compile_definitions(seiche_tool PRIVATE SEICHE_TOOL_HAS_MPI)
endif()
install(TARGETS seiche_tool OPTIONAL)

include(FetchContent)
set(BENCHMARK_ENABLE_TESTING OFF)
set(BENCHMARK_ENABLE_INSTALL OFF)
FetchContent_Declare(benchmark GIT_REPOSITORY https://github.com/google/benchmark.git GIT_TAG v1.7.1 GIT_SHALLOW ON
  FIND_PACKAGE_ARGS CONFIG)
FetchContent_MakeAvailable(benchmark)
add_executable(seiche_kernels kernels/main.cpp kernels/poisson.cpp)
target_link_libraries(seiche_kernels PRIVATE seiche_schemes benchmark::benchmark)
set_target_properties(seiche_kernels PROPERTIES EXCLUDE_FROM_ALL ${SEICHE_LEAN})

if(TARGET seiche::mpi)
  add_executable(seiche_ranks kernels/ranks.cpp)
  target_link_libraries(seiche_ranks PRIVATE seiche_schemes seiche::mpi)
  set_target_properties(seiche_ranks PROPERTIES EXCLUDE_FROM_ALL ${SEICHE_LEAN})
endif()
