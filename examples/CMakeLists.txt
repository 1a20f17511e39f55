foreach(example IN ITEMS first_program long_run own_liquid own_tank weir)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE seiche::seiche)
endforeach()

foreach(example IN ITEMS dam_break own_shape own_smoother)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE seiche::study)
endforeach()

# Linked privately, seiche raises the standard of this one file alone.
add_library(host_tank STATIC host/tank.cpp)
target_link_libraries(host_tank PRIVATE seiche::seiche)
add_executable(host host/main.cpp)
set_target_properties(host PROPERTIES CXX_STANDARD 17)
target_link_libraries(host PRIVATE host_tank)
