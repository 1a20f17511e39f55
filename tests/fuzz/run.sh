#!/usr/bin/env bash
# Builds a reader's libFuzzer target under the sanitizers, and runs it. Usage: run.sh csv|checkpoint [SECONDS]
set -euo pipefail
source "$(dirname "$0")/../../cmake/setup.sh"
target=${1:?give csv or checkpoint}

install_missing clang-19 libclang-rt-19-dev libeigen3-dev libxsimd-dev
mkdir -p "$build/fuzz/$target.corpus"
cd "$build/fuzz"
clang++-19 -std=c++20 -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -I"$root/include" \
  -isystem /usr/include/eigen3 "$root/tests/fuzz/$target.cpp" -o "$target"
if [[ $target == csv ]]; then
  printf '# a comment\ntime (s),"p"\ns,kPa\n0,1.5\r\n0.25,"-2,000.5"\n' >csv.corpus/commas
  printf '\xef\xbb\xbfTitle\n\ntime;p\n0;(1.000,5)\n1e3;#N/A\n' >csv.corpus/semicolons
else
  cp "$root/tests/stepper/saved/version_1_impm_affine.seiche" checkpoint.corpus
fi
"./$target" "$target.corpus" -max_total_time="${2:-300}" -timeout=10 -print_final_stats=1
