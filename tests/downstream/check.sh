#!/usr/bin/env bash
# Builds and runs a user's project outside the checkout. Usage: check.sh WAY SOURCE_OF_SEICHE COMPILER
set -euo pipefail
way=$1 source=$2
export CXX=$3
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp -r "$(dirname "$0")" "$folder/project"

case $way in
  find_package)
    cmake -S "$source" -B "$folder/seiche" -DSEICHE_PROGRAMS=OFF
    cpack --config "$folder/seiche/CPackConfig.cmake" -B "$folder" >/dev/null
    mkdir "$folder/prefix"
    tar -xf "$folder"/seiche-*.tar.gz -C "$folder/prefix" --strip-components 1
    cmp "$source/LICENSE" "$folder/prefix/share/doc/seiche/LICENSE"
    options=(-DCMAKE_PREFIX_PATH="$folder/prefix" -DCMAKE_BUILD_TYPE=Release -DCMAKE_DISABLE_FIND_PACKAGE_OpenMP=ON)
    ;;
  add_subdirectory)
    options=(-DSOURCE="$source" -DSEICHE_OPENMP=OFF)
    ;;
  FetchContent)
    mkdir "$folder/repository"
    cp -r "$source"/{CMakeLists.txt,LICENSE,cmake,include,src} "$folder/repository"
    git -C "$folder/repository" init -q -b main
    git -C "$folder/repository" add .
    git -C "$folder/repository" -c user.name=test -c user.email=test@example.org commit -qm "The working tree"
    options=(-DSOURCE="$folder/repository")
    ;;
esac

# An xsimd that is too old must be passed over, however early it is on the path.
mkdir -p "$folder/old/xsimd"
echo '#error "this stands for xsimd 7"' >"$folder/old/xsimd/xsimd.hpp"
options+=(-DCMAKE_INCLUDE_PATH="$folder/old")

cmake -S "$folder/project" -B "$folder/build" -DWAY="$way" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${options[@]}"
if grep -e -march "$folder/build/compile_commands.json"; then
  echo "seiche forced a -march flag on its user" >&2
  exit 1
fi
cmake --build "$folder/build"
"$folder/build/downstream"
