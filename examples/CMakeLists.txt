add_executable(first_program first_program.cpp)
target_link_libraries(first_program PRIVATE seiche::seiche)

foreach(example IN ITEMS dam_break own_shape own_smoother)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE seiche::study)
endforeach()

# These need only seiche::seiche. They take their steppers from the tool's library, which halves the time to build them.
add_library(compiled_steppers INTERFACE)
target_link_libraries(compiled_steppers INTERFACE seiche_schemes)
target_compile_options(compiled_steppers INTERFACE -include compiled_steppers.hpp)
foreach(example IN ITEMS long_run own_liquid own_tank weir)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE compiled_steppers)
endforeach()

# Linked privately, seiche raises the standard of this one file alone.
add_library(host_tank STATIC host/tank.cpp)
target_link_libraries(host_tank PRIVATE compiled_steppers)
add_executable(host host/main.cpp)
set_target_properties(host PROPERTIES CXX_STANDARD 17)
target_link_libraries(host PRIVATE host_tank)
