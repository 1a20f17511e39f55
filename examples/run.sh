#!/usr/bin/env bash
# Builds the dam break example, runs it, and prints the path of its report. Usage: examples/run.sh [FOLDER]
set -euo pipefail
source "$(dirname "$0")/../cmake/setup.sh"

configure
cmake --build "$build" --target dam_break >&2
"$build/bin/dam_break" "${1:-$root/out/dam_break}"
