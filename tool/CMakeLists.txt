seiche_find_headers(CLI11 HEADER CLI/CLI.hpp FOLDER include
  FETCH GIT_REPOSITORY https://github.com/CLIUtils/CLI11.git GIT_TAG v2.1.2)
add_executable(seiche_tool main.cpp commands.cpp)
set_target_properties(seiche_tool PROPERTIES OUTPUT_NAME seiche)
target_link_libraries(seiche_tool PRIVATE seiche::compiled seiche::study seiche::CLI11)
# Its steps are all in seiche::compiled, and its own code needs no more than this.
target_compile_options(seiche_tool PRIVATE $<$<CONFIG:Release>:-O1>)
if(TARGET seiche::mpi)
  target_link_libraries(seiche_tool PRIVATE seiche::mpi)
  target_compile_definitions(seiche_tool PRIVATE SEICHE_TOOL_HAS_MPI)
endif()
install(TARGETS seiche_tool OPTIONAL)
