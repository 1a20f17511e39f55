# How this repository's own programs are compiled. None of it reaches users of the library.
set(SEICHE_ARCH native CACHE STRING "The -march of the tool, the examples, the benchmarks and the tests; may be empty")
option(SEICHE_WERROR "Treat warnings as errors" OFF)
option(SEICHE_LEAN "Build sooner: optimise only the steps in full. Not for benchmarks" OFF)
option(SEICHE_SANITIZE "Build all programs and tests with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

include(CheckCXXCompilerFlag)
if(SEICHE_ARCH)
  check_cxx_compiler_flag(-march=${SEICHE_ARCH} seiche_has_march_${SEICHE_ARCH})
endif()
if(seiche_has_march_${SEICHE_ARCH})
  set(arch_flag -march=${SEICHE_ARCH})
endif()
add_compile_options(${arch_flag} -Wall -Wextra -Wpedantic $<$<BOOL:${SEICHE_WERROR}>:-Werror>)
# A null or overflowing pointer that is used is AddressSanitizer's to find. Those checks, and inline ones of addresses,
# would double the time to compile.
set(seiche_sanitizers -fsanitize=address,undefined -fno-sanitize=null,pointer-overflow,object-size,vptr
  -fno-sanitize-recover=all $<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
if(SEICHE_SANITIZE)
  add_compile_options(-Og ${seiche_sanitizers})
  add_link_options(${seiche_sanitizers})
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(STRIP "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${arch_flag}" build_flags)
string(REPLACE "\"" "'" build_flags "${build_flags}")
add_compile_definitions(SEICHE_BUILD_FLAGS="${build_flags}")
