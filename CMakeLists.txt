cmake_minimum_required(VERSION 3.24)

file(READ include/seiche/core/version.hpp version_header)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" seiche_version "${version_header}")
project(seiche VERSION ${seiche_version} DESCRIPTION "The material point method for free-surface water" LANGUAGES CXX)

include(CMakeDependentOption)
option(SEICHE_PROGRAMS "Build the tool, the examples and the benchmarks" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(SEICHE_TESTS "Build the tests" ON SEICHE_PROGRAMS OFF)
option(SEICHE_OPENMP "Use OpenMP if the compiler has it" ON)
option(SEICHE_MPI "Offer seiche::mpi, and build the tool with it, if MPI is installed" ${PROJECT_IS_TOP_LEVEL})

include(cmake/seiche-targets.cmake)
seiche_define_targets("${PROJECT_SOURCE_DIR}/include")

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package_folder "${CMAKE_INSTALL_DATADIR}/cmake/seiche")
configure_package_config_file(cmake/seiche-config.cmake.in seiche-config.cmake
  INSTALL_DESTINATION "${package_folder}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(seiche-config-version.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(DIRECTORY include/seiche TYPE INCLUDE)
install(FILES "${PROJECT_BINARY_DIR}/seiche-config.cmake" "${PROJECT_BINARY_DIR}/seiche-config-version.cmake"
  cmake/seiche-targets.cmake DESTINATION "${package_folder}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/seiche")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME seiche-${PROJECT_VERSION})
  include(CPack)
endif()

if(SEICHE_PROGRAMS)
  include(cmake/programs.cmake)
  add_subdirectory(bench)
  add_subdirectory(examples)
endif()
if(SEICHE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
