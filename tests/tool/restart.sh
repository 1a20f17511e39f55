#!/usr/bin/env bash
# Kills and signals the tool, and restarts it. Usage: restart.sh PATH_OF_SEICHE
set -euo pipefail
seiche=$1
saved=$(cd "$(dirname "$0")/../stepper/saved" && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

fail() { echo "FAILED: $*" >&2; exit 1; }
measures() { sed -n '/"measures"/,/particle_step_cost/p' "$1/summary.json" | head -n -1; }
same_as() {
  for file in "$1"/{gauges.csv,particles*}; do cmp "$file" "$2/${file##*/}"; done
  [[ $(measures "$1") == "$(measures "$2")" ]] || fail "the measures of $2 differ"
}

# Starts a run in `out`, sends it a signal once its gauges have so many rows, and leaves its status in $status.
signal_run() {
  local signal=$1 rows=$2 out=$3
  shift 3
  "$seiche" "$@" --out "$out" >/dev/null 2>&1 &
  local process=$!
  while kill -0 $process 2>/dev/null && (($(cat "$out/gauges.csv" 2>/dev/null | wc -l) < rows)); do :; done
  kill "-$signal" $process 2>/dev/null || true
  status=0
  wait $process 2>/dev/null || status=$?
}

# Checkpoints and frames take much of these runs, so many a kill lands in a write.
RANDOM=20220401
killed=0
resumed=0
for scheme in impm-affine vp-affine; do
  flags=(run dam_break --scheme $scheme --cell 0.08 --until 1.5 --frames 15 --threads 1)
  "$seiche" "${flags[@]}" --out $scheme >/dev/null 2>&1
  grep -q plateau_pressure <(measures $scheme) || fail "the unbroken run has no measures"
  rows=$(wc -l <$scheme/gauges.csv)
  for kill in {1..10}; do
    signal_run KILL $((RANDOM % (rows * 9 / 10))) $scheme.$kill "${flags[@]}" --checkpoint-every 0.02
    ((status != 137)) || ((++killed))
    if [[ -e $scheme.$kill/checkpoint.seiche ]]; then
      [[ $(tail -1 $scheme.$kill/particles.pvd) == '</VTKFile>' && -z $(tail -c 1 $scheme.$kill/gauges.csv) ]] ||
        fail "kill $kill left half a file"
    fi
    "$seiche" "${flags[@]}" --out $scheme.$kill --restart-if-present >/dev/null 2>&1
    if grep -qE '"restarted_at": (0\.0*[1-9]|1\.[0-4])' $scheme.$kill/summary.json; then ((++resumed)); fi
    same_as $scheme $scheme.$kill
  done
done
((killed >= 15)) || fail "only $killed of the 20 runs were still going when they were killed"
((resumed >= 15)) || fail "only $resumed of the 20 runs went on from the middle"

for signal in INT:130:interrupted TERM:143:terminated; do
  IFS=: read -r name expected ending <<<"$signal"
  signal_run "$name" 100 "$name" "${flags[@]}"
  ((status == expected)) || fail "SIG$name gave the status $status"
  grep -q "\"ending\": \"$ending\"" "$name/summary.json" && [[ -s $name/report.html ]] || fail "SIG$name left no report"
  "$seiche" "${flags[@]}" --out "$name" --restart "$name/checkpoint.seiche" >/dev/null 2>&1
  same_as vp-affine "$name"
done

status=0
"$seiche" run dam_break --until 1000 --wall-limit 0.3 --out timed >/dev/null 2>&1 || status=$?
((status == 75)) && [[ -s timed/checkpoint.seiche ]] || fail "the wall-clock limit gave the status $status"
for wrong in "dam_break --scheme impm:another method" "dam_break --cell 0.04:another scene" \
  "dam_break --set water_height=0.59:water_height was 0.6"; do
  if "$seiche" run ${wrong%:*} --restart timed/checkpoint.seiche --out wrong 2>said; then fail "$wrong restarted"; fi
  grep -qF "${wrong#*:}" said && [[ ! -e wrong ]] || fail "$wrong said: $(cat said)"
done

# An automatic restart sees an edit to the content of a file.
for roll in 1 2; do
  printf 'time,roll\n0,0\n1,%s\n2,0\n3,0\n' $roll >motion.csv
  "$seiche" run sloshing --set motion=motion.csv --until 0.05 --frames 0 --out edited --restart-if-present >said 2>&1
done
grep -q "the motion of the frame has changed" said && [[ -s edited/earlier/1/gauges.csv ]] || fail "an edit gave: $(cat said)"
if cmp -s edited{,/earlier/1}/gauges.csv; then fail "an edited motion gave the old result"; fi

# An automatic restart keeps what a later run added, and a user's folder that is named like a frame.
short=(run dam_break --cell 0.2 --frames 1 --out kept)
"$seiche" "${short[@]}" --until 0.05 --restart-if-present >/dev/null 2>&1
"$seiche" "${short[@]}" --until 0.4 --restart kept/checkpoint.seiche >/dev/null 2>&1
cp kept/gauges.csv longer.csv
mkdir kept/particles_20240101
"$seiche" "${short[@]}" --until 0.05 --restart-if-present >/dev/null 2>&1
cmp longer.csv kept/earlier/1/gauges.csv
if "$seiche" "${short[@]}" --until 0.01 --restart-if-present >/dev/null 2>&1; then fail "it gave a later state"; fi
"$seiche" "${short[@]}" --until 0.05 --overwrite >/dev/null 2>&1
[[ -d kept/particles_20240101 ]] || fail "a folder of the user's is gone"

compared=(compare riemann --schemes wcmpm,node --cell 0.01 --checkpoint-every 0.001)
"$seiche" "${compared[@]}" --out whole >/dev/null 2>&1
"$seiche" "${compared[@]}" --out parts --until 0.002 >/dev/null 2>&1
"$seiche" "${compared[@]}" --out parts --restart-if-present >/dev/null 2>&1
[[ $(grep -c '"restarted_at": 0.002' parts/summary.json) == 2 ]] || fail "the comparison did not go on"
cmp {whole,parts}/plots/riemann_profile.csv

# What the tool wrote in format version 1 holds its gauge rows and goes on.
for scheme in impm vp-gimp; do
  "$seiche" run dam_break --scheme $scheme --cell 0.2 --until 1.5 --frames 0 --out old \
    --restart "$saved/version_1_tool_${scheme/-/_}.seiche" >/dev/null 2>&1
  grep -q front_arrival old/summary.json && [[ $(sed -n 2p old/gauges.csv) == 0,0,* ]] || fail "version 1 did not go on"
done
