#!/usr/bin/env bash
# Builds everything and runs the tests. Arguments go to ctest.
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"

install_missing python3-vtk9 python3-meshio libopenmpi-dev openmpi-bin
configure
cmake --build "$build" --parallel "$jobs"
ctest --test-dir "$build" --parallel "$jobs" --output-on-failure --no-tests=error "$@"
