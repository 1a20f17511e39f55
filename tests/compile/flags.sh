#!/usr/bin/env bash
# Checks that flags which would give wrong results are refused, and that the numerics need only Eigen and xsimd.
# Usage: flags.sh COMPILER FLAGS...
set -euo pipefail
compile=("$@" -std=c++20)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
fail() { echo "FAILED: $*" >&2; exit 1; }

echo '#include <seiche/stepper/schemes.hpp>' >numerics.cpp
for flag in -ffast-math -ffinite-math-only; do
  if "${compile[@]}" $flag -E numerics.cpp >/dev/null 2>said; then fail "$flag was accepted"; fi
  grep -q -e -fno-finite-math-only said || fail "$flag gave: $(cat said)"
done
"${compile[@]}" -ffast-math -fno-finite-math-only -M numerics.cpp >needed
if grep -E '/(boost|rapidjson|fast_float|nlohmann)/|png\.h' needed; then fail "the numerics need those"; fi

[[ $(uname -m) == x86_64 ]] || exit 0
cat >shared.hpp <<'END'
#include <seiche/core/abi_check.hpp>
#include <seiche/geometry/region/domain.hpp>
seiche::Domain<2> returned();
struct Holder { seiche::detail::AbiCheck member; };
const Holder& held();
END
cat >maker.cpp <<'END'
#include "shared.hpp"
seiche::Domain<2> returned() { return {}; }
const Holder& held() { static const Holder holder; return holder; }
END
cat >user.cpp <<'END'
#include "shared.hpp"
int main() { return static_cast<int>(returned().cell); }
END
cat >copier.cpp <<'END'
#include "shared.hpp"
int main() { [[maybe_unused]] const Holder copy = held(); }
END
"${compile[@]}" -c maker.cpp -msse4.1
if "${compile[@]}" user.cpp maker.o 2>said; then fail "a type that is only returned linked across instruction sets"; fi
grep -q 'undefined.*returned' said || fail "linking gave: $(cat said)"
"${compile[@]}" copier.cpp maker.o
if (./a.out) 2>said; then fail "a member of a user's struct was copied across instruction sets"; fi
grep -q 'same -march' said || fail "copying gave: $(cat said)"
