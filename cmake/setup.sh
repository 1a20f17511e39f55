# Shared by the run.sh scripts: installs the packages that are missing, and configures the build.
# Sets $root, $build (SEICHE_BUILD_DIR, or build/) and $jobs.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SEICHE_BUILD_DIR:-$root/build}
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# Where there is no apt, CMake finds the libraries or fetches pinned versions.
install_missing() {
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with apt: ${missing[*]}" >&2
  if ((EUID != 0)); then
    command -v sudo >/dev/null || { echo "That needs root. Install them, then run this again." >&2; return 1; }
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

configure() {
  install_missing g++ cmake make git libeigen3-dev libxsimd-dev libboost-dev libfast-float-dev rapidjson-dev \
    libpng-dev nlohmann-json3-dev libcli11-dev doctest-dev libbenchmark-dev
  cmake -S "$root" -B "$build" --log-level=WARNING "$@" >&2
}
