seiche_find_headers(doctest HEADER doctest/doctest.h FETCH GIT_REPOSITORY https://github.com/doctest/doctest.git GIT_TAG v2.4.9)

add_library(seiche_test_main OBJECT main.cpp)
target_link_libraries(seiche_test_main PUBLIC seiche::doctest)
target_compile_options(seiche_test_main PRIVATE -O0)

# The steps are in seiche::compiled, so the tests' own code needs little optimising. They all parse support.hpp once.
add_library(seiche_test_settings INTERFACE)
target_include_directories(seiche_test_settings INTERFACE . ../bench/kernels "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(seiche_test_settings INTERFACE seiche::compiled seiche::study seiche::doctest $<TARGET_NAME_IF_EXISTS:seiche::mpi>)
target_compile_options(seiche_test_settings INTERFACE $<$<CONFIG:Release>:-O1>)
# A precompiled header forgets the pragmas that silence GCC 12's false warnings in its own AVX-512 intrinsics.
target_compile_options(seiche_test_settings INTERFACE "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized;-Wno-maybe-uninitialized>")
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(seiche_test_support OBJECT "${CMAKE_CURRENT_BINARY_DIR}/empty.cpp")
target_link_libraries(seiche_test_support PRIVATE seiche_test_settings)
target_precompile_headers(seiche_test_support PRIVATE support.hpp)

# Each file is a program and a test: fluid/physics_test.cpp gives test_fluid_physics and fluid/physics.
file(GLOB test_files RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS */*_test.cpp)
if(NOT TARGET seiche::mpi)
  list(FILTER test_files EXCLUDE REGEX "^ranks/")
endif()
set(launch bash "${CMAKE_CURRENT_SOURCE_DIR}/ranks/launch.sh" "${MPIEXEC_EXECUTABLE}")
foreach(file IN LISTS test_files)
  string(REPLACE "_test.cpp" "" name "${file}")
  string(REPLACE "/" "_" program "test_${name}")
  add_executable(${program} ${file})
  target_link_libraries(${program} PRIVATE seiche_test_settings seiche_test_main)
  if(name STREQUAL stepper/axes) # Its twenty steppers take a few steps each, so they are not optimised at all.
    set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS -O0)
  else()
    target_precompile_headers(${program} REUSE_FROM seiche_test_support)
  endif()
  if(name MATCHES "^ranks/")
    add_test(NAME ${name} COMMAND ${launch} 4 $<TARGET_FILE:${program}>)
    set_tests_properties(${name} PROPERTIES PROCESSORS 4 TIMEOUT 900)
  else()
    add_test(NAME ${name} COMMAND ${program})
  endif()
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

if(TARGET seiche::mpi)
  # The example's smoother, without the program around it, whose five further steppers would take minutes to compile.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ../examples/own_smoother.cpp)
  file(READ ../examples/own_smoother.cpp example)
  string(REGEX REPLACE ".*\n(struct Relaxed .*\n};\n).*" "\\1" smoother "${example}")
  file(CONFIGURE OUTPUT relaxed.hpp CONTENT "${smoother}" @ONLY)

  add_test(NAME ranks/tool
    COMMAND "${SEICHE_PYTHON}" "${CMAKE_CURRENT_SOURCE_DIR}/ranks/tool.py" $<TARGET_FILE:seiche_tool> ${launch})
  set_tests_properties(ranks/tool PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1 PROCESSORS 2 TIMEOUT 900)

  add_executable(seiche_thread_level ranks/thread_level.cpp)
  target_link_libraries(seiche_thread_level PRIVATE seiche::mpi)
  target_compile_options(seiche_thread_level PRIVATE -O0)
  add_test(NAME ranks/thread_level COMMAND ${launch} 1 $<TARGET_FILE:seiche_thread_level>)
  set_tests_properties(ranks/thread_level PROPERTIES ENVIRONMENT OMP_NUM_THREADS=2)
endif()

add_executable(seiche_sanitized sanitized/quick.cpp)
target_include_directories(seiche_sanitized PRIVATE .)
target_link_libraries(seiche_sanitized PRIVATE seiche::seiche seiche_test_main)
target_compile_options(seiche_sanitized PRIVATE -Og -fno-inline ${seiche_sanitizers})
target_link_options(seiche_sanitized PRIVATE ${seiche_sanitizers})
add_test(NAME sanitized COMMAND seiche_sanitized)
set_tests_properties(sanitized PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

add_test(NAME validate COMMAND seiche_tool validate --quick --threads 1)

add_executable(seiche_examples examples/all.cpp)
target_link_libraries(seiche_examples PRIVATE seiche::compiled seiche::study)
target_compile_options(seiche_examples PRIVATE $<$<CONFIG:Release>:-O1>)
set(data "${PROJECT_SOURCE_DIR}/examples/data")
set(arguments_of_dam_break dam_break)
set(arguments_of_long_run --fresh --out long_run --cell 0.04 --until 1 --threads 1)
set(arguments_of_own_tank "${data}/chamfered_tank.stl" "${data}/tank_motion.csv" 1)
set(arguments_of_own_baffle "${data}/baffle.stl" 0.2)
set(arguments_of_drop_mesh "${data}/buoy.msh" 0.001 0.2)
foreach(example IN ITEMS dam_break drop_mesh first_program host_body long_run own_baffle own_case own_liquid
    own_participant own_shape own_smoother own_solver own_stage own_tank own_transfer weir)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/example_runs/${example}")  # Each writes to `out`, and they run side by side.
  file(MAKE_DIRECTORY "${folder}")
  add_test(NAME example/${example} COMMAND seiche_examples ${example} ${arguments_of_${example}}
    WORKING_DIRECTORY "${folder}")
  set_tests_properties(example/${example} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()
if(TARGET seiche::mpi)
  target_link_libraries(seiche_examples PRIVATE seiche::mpi)
  target_compile_definitions(seiche_examples PRIVATE SEICHE_TOOL_HAS_MPI)
  add_test(NAME example/cluster
    COMMAND ${launch} 2 $<TARGET_FILE:seiche_examples> cluster --fresh --out cluster --cell 0.05 --until 0.3)
  set_tests_properties(example/cluster PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1 PROCESSORS 2)
endif()
add_test(NAME example/host COMMAND host)
set_tests_properties(example/host PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

set(includes "-I$<JOIN:$<TARGET_PROPERTY:seiche_test_support,INCLUDE_DIRECTORIES>,;-I>")
add_test(NAME concepts
  COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/compile/check.sh" "${CMAKE_CXX_COMPILER}" "${includes}" COMMAND_EXPAND_LISTS)
add_test(NAME flags
  COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/compile/flags.sh" "${CMAKE_CXX_COMPILER}" "${includes}" COMMAND_EXPAND_LISTS)

foreach(way IN ITEMS find_package add_subdirectory FetchContent)
  add_test(NAME downstream/${way}
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/downstream/check.sh" ${way} "${PROJECT_SOURCE_DIR}" "${CMAKE_CXX_COMPILER}")
  set_tests_properties(downstream/${way} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
endforeach()

add_test(NAME docs COMMAND "${CMAKE_COMMAND}" -D "root=${PROJECT_SOURCE_DIR}" -P "${CMAKE_CURRENT_SOURCE_DIR}/docs/snippets.cmake")
