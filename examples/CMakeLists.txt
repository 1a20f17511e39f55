# Each is built when it is asked for by name, and all by the target `examples`. The tests build them as one program.
set(plain drop_mesh first_program host_body long_run own_baffle own_liquid own_tank weir)
set(studies dam_break own_shape own_smoother)
add_custom_target(examples)
foreach(example IN LISTS plain studies)
  add_executable(${example} EXCLUDE_FROM_ALL ${example}.cpp)
  if(example IN_LIST studies)
    target_link_libraries(${example} PRIVATE seiche::study)
  else()
    target_link_libraries(${example} PRIVATE seiche::seiche)
  endif()
  add_dependencies(examples ${example})
endforeach()

# Linked privately, seiche raises the standard of this one file alone. Its stepper comes from the tool's library, which
# halves the time to build it.
add_library(host_tank STATIC host/tank.cpp)
target_link_libraries(host_tank PRIVATE seiche_lean)
add_executable(host host/main.cpp)
set_target_properties(host PROPERTIES CXX_STANDARD 17)
target_link_libraries(host PRIVATE host_tank)
