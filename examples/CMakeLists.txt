add_executable(first_program first_program.cpp)
target_link_libraries(first_program PRIVATE seiche::seiche)

add_executable(dam_break dam_break.cpp)
target_link_libraries(dam_break PRIVATE seiche::study)
