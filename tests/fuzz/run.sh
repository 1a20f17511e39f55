#!/usr/bin/env bash
# Builds a libFuzzer target of this folder under the sanitizers, and runs it. Usage: run.sh TARGET [SECONDS]
set -euo pipefail
source "$(dirname "$0")/../../cmake/setup.sh"
target=${1:-}
if [[ ! -f $root/tests/fuzz/$target.cpp ]]; then
  echo "Give one of these targets: $(basename -s .cpp "$root"/tests/fuzz/*.cpp | xargs)" >&2
  exit 2
fi

install_missing clang-19 libclang-rt-19-dev libeigen3-dev libxsimd-dev
mkdir -p "$build/fuzz/$target.corpus"
cd "$build/fuzz"
clang++-19 -std=c++20 -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -I"$root/include" \
  -isystem /usr/include/eigen3 "$root/tests/fuzz/$target.cpp" -o "$target"

# A target with no seeds here starts from nothing.
case $target in
  checkpoint)
    cp "$root/tests/stepper/saved/version_1_impm_affine.seiche" checkpoint.corpus
    ;;
  csv)
    printf '# a comment\ntime (s),"p"\ns,kPa\n0,1.5\r\n0.25,"-2,000.5"\n' >csv.corpus/commas
    printf '\xef\xbb\xbfTitle\n\ntime;p\n0;(1.000,5)\n1e3;#N/A\n' >csv.corpus/semicolons
    ;;
  mesh)
    install_missing gmsh
    echo 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume("all") = {1};' >3.geo
    echo 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Recombine Surface{1};' >2.geo
    for seed in {2,3}-msh{22,41}{,-bin}; do
      IFS=- read -r dimension format binary <<<"$seed"
      gmsh "-$dimension" "$dimension.geo" -clmin 2 -format "$format" ${binary:+-bin} -v 0 -o "mesh.corpus/$seed.msh"
    done
    ;;
  motion)
    printf 'time (s),surge (mm),heave,roll (deg)\n0,0,0,0\n0.1,1,0.01,2\n0.2,3,0,1\n0.3,2,0,0\n0.4,0,0,-1\n' \
      >motion.corpus/record
    ;;
  surface)
    cp "$root/examples/data/chamfered_tank.stl" surface.corpus
    printf '%80s\1\0\0\0%50s' solid '' >surface.corpus/binary
    printf '%s\n' 'v '{0,9}' '{0,9}' '{0,9} 'f '{'1 2 4 3','5 6 8 7','1 2 6 5','3 4 8 7','1 3 7 5','2/1 4//1 8 6'} \
      'v '{'1 1 1','5 1 1','1 5 1','1 1 5','3 1 1'} 'f '{'9 10 11','9 11 12','10 11 12','9 -1 12','-1 10 12'} \
      >surface.corpus/cavity
    ;;
esac
"./$target" "$target.corpus" -max_total_time="${2:-300}" -timeout=10 -print_final_stats=1
