#!/usr/bin/env bash
# Checks that a policy which does not meet its concept gets a short message that names what is missing.
# Usage: check.sh COMPILER FLAGS...
set -euo pipefail
for missing in slopes integrate smooth Params compose; do
  if message=$("$@" -std=c++20 -fsyntax-only "-DLACKS_$missing" "$(dirname "$0")/incomplete_policies.cpp" 2>&1); then
    echo "a policy without $missing compiled" >&2
    exit 1
  fi
  if ! grep -E "(note|error): .*(invalid|no (member|type)).*" <<<"$message" | grep -qw "$missing" || (($(wc -l <<<"$message") > 25)); then
    printf 'the message for a policy without %s is long, or does not name it:\n%s\n' "$missing" "$message" >&2
    exit 1
  fi
done
