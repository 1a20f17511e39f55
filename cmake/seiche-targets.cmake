# Defines seiche::seiche, seiche::compiled, seiche::mpi and seiche::study, the same way in the source tree and in an installed copy.
# It defines no target under another library's name, so a parent project can fetch its own copy before or after it.
include_guard(GLOBAL)

# Makes seiche::<name> for a header-only library: from the parent's TARGET, or else from the installed HEADER, or else
# from the FOLDER of the pinned release that FETCH names. Without FETCH, it makes nothing if the library is missing.
function(seiche_find_headers name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "TARGET;HEADER;FOLDER" "FETCH")
  if(TARGET seiche::${name})
    return()
  elseif(TARGET "${arg_TARGET}")
    set(folder $<TARGET_PROPERTY:${arg_TARGET},INTERFACE_INCLUDE_DIRECTORIES>)
  else()
    find_path(SEICHE_${name}_INCLUDE_DIR ${arg_HEADER} PATH_SUFFIXES ${name} DOC "The folder that holds ${arg_HEADER}")
    mark_as_advanced(SEICHE_${name}_INCLUDE_DIR)
    set(folder "${SEICHE_${name}_INCLUDE_DIR}")
  endif()
  if(NOT folder AND arg_FETCH)
    list(GET arg_FETCH 1 address)
    message(STATUS "seiche: ${name} is missing or too old; fetching it from ${address}")
    include(FetchContent)
    FetchContent_Declare(seiche_${name} GIT_SHALLOW ON SOURCE_SUBDIR headers-only ${arg_FETCH})
    FetchContent_MakeAvailable(seiche_${name})
    set(folder "${seiche_${name}_SOURCE_DIR}/${arg_FOLDER}")
  endif()
  if(folder)
    add_library(seiche::${name} INTERFACE IMPORTED GLOBAL)
    target_include_directories(seiche::${name} INTERFACE "${folder}")
  endif()
endfunction()

function(seiche_define_core include_folder)
  # Eigen before 3.4 and xsimd before 8 lack the headers that are looked for.
  seiche_find_headers(eigen3 TARGET Eigen3::Eigen HEADER Eigen/src/Core/Reshaped.h
    FETCH GIT_REPOSITORY https://gitlab.com/libeigen/eigen.git GIT_TAG 3.4.0)
  seiche_find_headers(xsimd TARGET xsimd HEADER xsimd/config/xsimd_arch.hpp FOLDER include
    FETCH GIT_REPOSITORY https://github.com/xtensor-stack/xsimd.git GIT_TAG 14.2.0)
  seiche_find_headers(fast_float TARGET FastFloat::fast_float HEADER fast_float/fast_float.h FOLDER include
    FETCH GIT_REPOSITORY https://github.com/fastfloat/fast_float.git GIT_TAG v6.1.6)
  seiche_find_headers(rapidjson TARGET RapidJSON HEADER rapidjson/encodedstream.h FOLDER include
    FETCH GIT_REPOSITORY https://github.com/Tencent/rapidjson.git GIT_TAG v1.1.0)
  seiche_find_headers(boost HEADER boost/archive/iterators/base64_from_binary.hpp
    FETCH URL https://archives.boost.io/release/1.83.0/source/boost_1_83_0.tar.bz2
    URL_HASH SHA256=6478edfe2f3305127cffe8caf73ea0176c53769f4bf1585be237eb30798c3b8e)

  add_library(seiche::seiche INTERFACE IMPORTED GLOBAL)
  set_target_properties(seiche::seiche PROPERTIES IMPORTED_NO_SYSTEM ON)
  target_include_directories(seiche::seiche INTERFACE "${include_folder}")
  target_compile_features(seiche::seiche INTERFACE cxx_std_20)
  target_link_libraries(seiche::seiche INTERFACE
    seiche::eigen3 seiche::xsimd seiche::fast_float seiche::rapidjson seiche::boost)
  if(SEICHE_OPENMP OR NOT DEFINED SEICHE_OPENMP)
    find_package(OpenMP QUIET COMPONENTS CXX GLOBAL)
    if(OpenMP_CXX_FOUND)
      target_link_libraries(seiche::seiche INTERFACE OpenMP::OpenMP_CXX)
    endif()
  endif()
endfunction()

# It is built with the flags of the folder that asks for seiche, and only if something links it.
function(seiche_define_compiled source_folder)
  add_library(seiche_compiled STATIC EXCLUDE_FROM_ALL)
  foreach(part IN ITEMS schemes_3d schemes_2d runtime_3d runtime_2d schemes_1d runtime_1d)
    target_sources(seiche_compiled PRIVATE "${source_folder}/${part}.cpp")
  endforeach()
  target_link_libraries(seiche_compiled PUBLIC seiche::seiche)
  target_compile_definitions(seiche_compiled PUBLIC SEICHE_COMPILED)
  add_library(seiche::compiled ALIAS seiche_compiled)
endfunction()

function(seiche_define_mpi)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX GLOBAL)
  if(MPI_CXX_FOUND) # FindMPI defines its target even when it finds nothing.
    add_library(seiche::mpi INTERFACE IMPORTED GLOBAL)
    target_link_libraries(seiche::mpi INTERFACE seiche::seiche MPI::MPI_CXX)
  endif()
endfunction()

# The reports need more, which is fetched only if they are `required`.
function(seiche_define_study required)
  if(required)
    set(fetch FOLDER include FETCH GIT_REPOSITORY https://github.com/nlohmann/json.git GIT_TAG v3.11.2)
  endif()
  seiche_find_headers(nlohmann_json TARGET nlohmann_json::nlohmann_json HEADER nlohmann/json.hpp ${fetch})
  seiche_find_headers(libpng HEADER png.h)
  find_library(SEICHE_libpng_LIBRARY NAMES png png16)
  mark_as_advanced(SEICHE_libpng_LIBRARY)
  if(TARGET seiche::nlohmann_json AND TARGET seiche::libpng AND SEICHE_libpng_LIBRARY)
    add_library(seiche::study INTERFACE IMPORTED GLOBAL)
    target_link_libraries(seiche::study INTERFACE
      seiche::seiche seiche::nlohmann_json seiche::libpng "${SEICHE_libpng_LIBRARY}")
  elseif(required)
    message(FATAL_ERROR "seiche's reports need libpng; install it, as libpng-dev on Debian or libpng in Homebrew")
  endif()
endfunction()

function(seiche_define_targets include_folder source_folder)
  if(NOT TARGET seiche::seiche)
    seiche_define_core("${include_folder}")
    seiche_define_compiled("${source_folder}")
  endif()
  if(NOT TARGET seiche::mpi AND (SEICHE_MPI OR "mpi" IN_LIST seiche_FIND_COMPONENTS))
    seiche_define_mpi()
  endif()
  if(NOT TARGET seiche::study)
    if(SEICHE_PROGRAMS OR "study" IN_LIST seiche_FIND_COMPONENTS)
      seiche_define_study(ON)
    else()
      seiche_define_study(OFF)
    endif()
  endif()
endfunction()
