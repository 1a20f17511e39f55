# A user's project: two translation units, strict warnings, and no -march flag.
cmake_minimum_required(VERSION 3.24)
project(downstream LANGUAGES CXX)

if(WAY STREQUAL "find_package")
  find_package(seiche 0.1 REQUIRED)
elseif(WAY STREQUAL "add_subdirectory")
  add_subdirectory("${SOURCE}" seiche)
else()
  include(FetchContent)
  FetchContent_Declare(seiche GIT_REPOSITORY "file://${SOURCE}" GIT_TAG main)
  FetchContent_MakeAvailable(seiche)
endif()

# As a parent that fetches its own copies would.
foreach(name IN ITEMS nlohmann_json::nlohmann_json nlohmann_json Eigen3::Eigen xsimd PNG::PNG ZLIB::ZLIB Boost::headers)
  add_library(${name} INTERFACE IMPORTED)
endforeach()

add_executable(downstream main.cpp scene.cpp)
target_compile_options(downstream PRIVATE -Wall -Wextra -Werror)
target_link_libraries(downstream PRIVATE seiche::seiche)
