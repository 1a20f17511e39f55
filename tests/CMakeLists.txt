seiche_need_headers(doctest doctest::doctest https://github.com/doctest/doctest.git v2.4.9 .)

# One program shares the templates among all files; CTest runs it once for each file.
file(GLOB test_files RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS */*_test.cpp)
add_executable(seiche_tests main.cpp ${test_files})
target_include_directories(seiche_tests PRIVATE . ../bench/kernels)
target_link_libraries(seiche_tests PRIVATE seiche_schemes doctest::doctest)
set_target_properties(seiche_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 13)
set_source_files_properties(main.cpp stepper/axes_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# The schemes are compiled in full in seiche_schemes. Code that only the tests use need not be fast.
target_compile_options(seiche_tests PRIVATE $<$<CONFIG:Release>:-O1>)
# Of a template that both have, the linker keeps the first copy, which should be the fast one.
target_link_options(seiche_tests PRIVATE $<TARGET_OBJECTS:seiche_schemes>)
foreach(file IN LISTS test_files)
  string(REPLACE "_test.cpp" "" name "${file}")
  add_test(NAME ${name} COMMAND seiche_tests --source-file=*/${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1 FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()

add_test(NAME tool COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/tool/check.sh" $<TARGET_FILE:seiche_tool>)
set_tests_properties(tool PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

add_test(NAME restart COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/tool/restart.sh" $<TARGET_FILE:seiche_tool>)
set_tests_properties(restart PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

# Debian's modules are for the system's interpreter, which need not be the first on the path.
find_program(SEICHE_PYTHON python3 HINTS /usr/bin DOC "A Python with VTK and meshio")
add_test(NAME readers COMMAND "${SEICHE_PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/tool/readers.py" $<TARGET_FILE:seiche_tool>)
set_tests_properties(readers PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

add_executable(seiche_sanitized main.cpp sanitized/quick.cpp)
target_include_directories(seiche_sanitized PRIVATE . ../bench/schemes)
target_link_libraries(seiche_sanitized PRIVATE seiche::seiche doctest::doctest)
target_compile_options(seiche_sanitized PRIVATE -Og ${seiche_sanitizers})
target_link_options(seiche_sanitized PRIVATE ${seiche_sanitizers})
add_test(NAME sanitized COMMAND seiche_sanitized)
set_tests_properties(sanitized PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

add_test(NAME validate COMMAND seiche_tool validate --quick --threads 1)

foreach(example IN ITEMS first_program own_smoother own_shape own_liquid host weir)
  add_test(NAME example/${example} COMMAND ${example})
  set_tests_properties(example/${example} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()

add_test(NAME example/long_run COMMAND long_run --fresh --out long_run --cell 0.04 --until 1 --threads 1)

set(data "${PROJECT_SOURCE_DIR}/examples/data")
add_test(NAME example/own_tank COMMAND own_tank "${data}/chamfered_tank.stl" "${data}/tank_motion.csv" 1)
set_tests_properties(example/own_tank PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

add_test(NAME concepts
  COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/compile/check.sh" "${CMAKE_CXX_COMPILER}"
    "-I$<JOIN:$<TARGET_PROPERTY:seiche_tests,INCLUDE_DIRECTORIES>,;-I>" COMMAND_EXPAND_LISTS)

foreach(way IN ITEMS find_package add_subdirectory FetchContent)
  add_test(NAME downstream/${way}
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/downstream/check.sh" ${way} "${PROJECT_SOURCE_DIR}" "${CMAKE_CXX_COMPILER}")
  set_tests_properties(downstream/${way} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()

add_test(NAME docs COMMAND "${CMAKE_COMMAND}" -D "root=${PROJECT_SOURCE_DIR}" -P "${CMAKE_CURRENT_SOURCE_DIR}/docs/snippets.cmake")
