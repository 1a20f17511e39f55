#!/usr/bin/env bash
# Uses the tool as a user would. Usage: check.sh PATH_OF_SEICHE
set -euo pipefail
seiche=$1
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

fail() { echo "FAILED: $*" >&2; exit 1; }
holds() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2'"; }
refused() {
  local words=$1
  shift
  if "$seiche" "$@" >said 2>&1; then fail "seiche $* succeeded"; fi
  grep -qF -- "$words" said || fail "seiche $* said: $(cat said)"
}

"$seiche" list >listed
for word in dam_break: tank_length=3.22 vp-affine: cfl=0.4 foal1:; do holds listed "$word"; done

"$seiche" run dam_break --scheme vp-gimp --cell 0.1 --per-axis 3 --until 0.7 --frames 2 --threads 1 \
  --set water_length=1.5 --set order=usf --out first >printed
grep -qE "^time in steps: ([a-z -]+ [0-9]+ %(, |$))+$" printed || fail "the phases read: $(cat printed)"
holds first/report.html "particles to grid"
[[ $(ls first | xargs) == "gauges.csv particles.pvd particles_00000.vtu particles_00001.vtu particles_00002.vtu report.html summary.json" ]] ||
  fail "it wrote $(ls first | xargs)"
[[ $(head -1 first/gauges.csv) == time,pressure,front ]] || fail "the columns are wrong"
for word in '"case": "dam_break"' '"scheme": "vp-gimp"' '"water_length": 1.5' '"order": "usf"' '"particles": 810' \
  '"steps"' '"step_seconds"' '"smoothing"' '"front_arrival"' '"version"' '"compiler"' '"flags"' '"cpu"' '"threads": 1'; do
  holds first/summary.json "$word"
done
if grep -qE '(src|href)="[^d]' first/report.html; then fail "the report needs other files"; fi

# The command in the report repeats the run.
command=$(grep -o '<pre>seiche [^<]*' first/report.html)
"$seiche" ${command#<pre>seiche } --out second >/dev/null
cmp first/gauges.csv second/gauges.csv

# A second run sets the first one aside, whole, unless it is to overwrite.
cp -r second kept
"$seiche" run dam_break --cell 0.2 --until 0.01 --frames 0 --out second >said 2>&1
holds said second/earlier/1
diff -r kept second/earlier/1
"$seiche" run dam_break --cell 0.2 --until 0.01 --frames 0 --out second --overwrite >/dev/null
[[ $(ls second second/earlier | xargs) == "second: earlier gauges.csv report.html summary.json second/earlier: 1" ]] ||
  fail "two more runs left $(ls second second/earlier | xargs)"

"$seiche" run dam_break --cell 0.2 --until 0.01 --frames 0 --out bare >/dev/null
[[ $(ls bare | xargs) == "gauges.csv report.html summary.json" ]] || fail "--frames 0 wrote $(ls bare | xargs)"

refused "use one of: dam_break" run dambreak
refused "vp-gimp, tpm, gauss, mls-mpm" run dam_break --scheme vp
refused "tank_length" run dam_break --set length=2
refused "is about sound" run riemann --scheme impm
refused "did not converge" run dam_break --set poisson_iterations=1 --out stuck
refused "KEY=VALUE" run dam_break --set cfl
refused "until is 0" run dam_break --until 0
refused "cell is nan" run dam_break --cell nan
refused "threads is 0" run dam_break --threads 0
refused "GB" run dam_break --cell 0.00002
[[ ! -e out ]] || fail "a refused run wrote files"

refused "broke down" run dam_break --scheme wcmpm --set order=usl --cell 0.1 --out broken
holds broken/report.html "The run stopped early"

"$seiche" compare riemann sine_wave --schemes smoothers --set shifting=0.1 --sweep cell=0.02,0.01,0.005 --out both >printed 2>/dev/null
for word in "shape=linear" "shifting=0.1" "vp-mpm cell=0.005" "self-convergence rate"; do holds printed "$word"; done
[[ $(wc -l <both/measures.csv) == 31 ]] || fail "measures.csv lacks runs"
for file in report.html summary.json plots/riemann_{profile,mean_error_by_cell,accuracy_against_cost}.{svg,csv}; do
  [[ -s both/$file ]] || fail "compare did not write $file"
done
refused "use one of: wcmpm" compare riemann --schemes wcmpm,sph
refused "KEY=VALUE" compare riemann --sweep cell
refused "reference folder" compare riemann --reference nowhere
refused "use one of: dam_break" validate riemann nothing

"$seiche" compare riemann --schemes node --cell 0.02 --out both >/dev/null 2>&1
[[ ! -e both/plots/riemann_mean_error_by_cell.svg ]] || fail "a plot of the earlier comparison is left"
[[ -s both/earlier/1/plots/riemann_mean_error_by_cell.svg ]] || fail "a plot of the earlier comparison is lost"
