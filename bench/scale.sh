#!/usr/bin/env bash
# The figures of docs/cluster.md. Use an idle machine with two cores, and 4 GB free in build/.
#
#   bench/scale.sh [replay] [memory] [estimate [SURVEY...]]      default: all, on jobs/*.toml
#
# With OMEGAMAP set, `memory` and `estimate` measure that program and build nothing.
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C OMP_NUM_THREADS=1

build() {
    cmake --preset release >/dev/null
    cmake --build --preset release -t "$1" >/dev/null
}

[[ -n ${OMEGAMAP:-} ]] || build omegamap
readonly omegamap=${OMEGAMAP:-build/release/omegamap}
mkdir -p build
work=$(mktemp -d build/scale-XXXXXX)
trap 'rm -rf "$work"' EXIT

replay() {
    build bench_scale
    mpirun --allow-run-as-root -n 2 build/release/bench_scale jobs/benchmark-plane.toml "$work/atlas.h5"
}

# An atlas of ten million cheap points: begun on one rank, finished on two, checked and summarised.
memory() {
    printf '%s\n' 'signed = ["x"]' '[parameters]' 'a = 1' 'b = 1' '[equations]' 'x = "a - b*x"' \
        '[starts]' 'x = [1, 2]' >"$work/model.toml"
    printf '%s\n' 'model = "model.toml"' 'starts = 1' '[axes]' \
        'a = { from = 1, to = 2, points = 4000 }' 'b = { from = 1, to = 2, points = 2500 }' \
        >"$work/survey.toml"
    local peak=(/usr/bin/time --quiet -f '  peak memory %M kB, CPU %U + %S s')
    local run=("$omegamap" run "$work/survey.toml" -o "$work/large.h5" --json --progress none)
    "${peak[@]}" "${run[@]}" --max-time 10 || (($? == 75))
    mpirun --allow-run-as-root -n 2 "${peak[@]}" "${run[@]}" --resume
    "${peak[@]}" "${run[@]}" --resume
    "${peak[@]}" "$omegamap" summary "$work/large.h5" --json | grep -E '"(done|damaged|equilibrium)"'
    stat --format='  %s bytes' "$work/large.h5"
    rm "$work/large.h5"
}

# The pilot gets PILOT seconds: with the default two minutes it would time most of these surveys
# whole. A survey predicted to take over 200 core-seconds is measured on a grid half as fine.
estimate() {
    (($#)) || set -- jobs/*.toml
    local survey note
    export OMP_NUM_THREADS=2
    predict() { "$omegamap" estimate "$survey" --max-time "${PILOT:-15}" --json >"$work/pilot"; }
    field() { sed -n "s/.*\"$1\": \(.*\),/\1/p" "$work/pilot"; }
    printf '%-46s %7s %7s %10s %7s %6s\n' survey points pilot predicted took ratio
    for survey; do
        note=$survey
        predict
        if awk "BEGIN { exit !(3600 * $(field core_hours) > 200) }"; then
            awk 'match($0, /points = [0-9]+/) {
                     half = int((substr($0, RSTART + 9, RLENGTH - 9) + 1) / 2)
                     sub(/points = [0-9]+/, "points = " half)
                 } 1' "$survey" >"$work/halved.toml"
            survey=$work/halved.toml note+=" (halved)"
            predict
        fi
        /usr/bin/time -f '%U %S' -o "$work/time" \
            "$omegamap" run "$survey" -o "$work/atlas.h5" --force --progress none >/dev/null 2>&1
        awk -v name="$note" -v points="$(field points)" -v pilot="$(field pilot_points)" \
            -v hours="$(field core_hours)" '{
                printf "%-46s %7d %7d %9.1fs %6.1fs %6.2f\n", name, points, pilot, 3600 * hours,
                       $1 + $2, 3600 * hours / ($1 + $2)
            }' "$work/time"
    done
}

(($#)) || set -- replay memory estimate
while (($#)); do
    case $1 in
    replay) replay ;;
    memory) memory ;;
    estimate)
        estimate "${@:2}"
        break
        ;;
    *) echo "no such part: $1" >&2 && exit 2 ;;
    esac
    shift
done
