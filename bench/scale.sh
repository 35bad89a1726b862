#!/usr/bin/env bash
# The figures of docs/cluster.md. Use an idle machine with 4 GB free in build/.
#
#   bench/scale.sh [replay] [memory] [estimate [SURVEY...]]      default: all, on jobs/*.toml
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C OMP_NUM_THREADS=1

cmake --preset release >/dev/null
cmake --build --preset release -t omegamap bench_scale >/dev/null
readonly omegamap=build/release/omegamap
work=$(mktemp -d build/scale-XXXXXX)
trap 'rm -rf "$work"' EXIT

replay() { mpirun -n 2 build/release/bench_scale jobs/benchmark-plane.toml "$work/atlas.h5"; }

# An atlas of ten million cheap points, filled for as long as two short runs last.
memory() {
    printf '%s\n' '[parameters]' 'a = 1' 'b = 1' '[equations]' 'x = "x*(a - b*x)"' \
        '[starts]' 'x = [1, 2]' >"$work/model.toml"
    printf '%s\n' 'model = "model.toml"' 'starts = 1' '[axes]' \
        'a = { from = 1, to = 2, points = 4000 }' 'b = { from = 1, to = 2, points = 2500 }' \
        '[numerics]' 'max_steps = 1' >"$work/survey.toml"
    local peak=(/usr/bin/time --quiet -f '  peak memory %M kB, %e s')
    local run=("$omegamap" run "$work/survey.toml" -o "$work/large.h5" --json --progress none)
    "${peak[@]}" "${run[@]}" --max-time 10 || (($? == 75))
    "${peak[@]}" "${run[@]}" --resume --max-time 60 || (($? == 75))
    "${peak[@]}" "$omegamap" summary "$work/large.h5" --json | grep '"done"'
    rm "$work/large.h5"
}

estimate() {
    (($#)) || set -- jobs/*.toml
    local survey hours
    for survey; do
        hours=$("$omegamap" estimate "$survey" --json | sed -n 's/.*"core_hours": \(.*\),/\1/p')
        OMP_NUM_THREADS=2 /usr/bin/time -f '%U %S' -o "$work/time" \
            "$omegamap" run "$survey" -o "$work/atlas.h5" --force --progress none >/dev/null
        awk -v name="$survey" -v hours="$hours" \
            '{ printf "%s: predicted %.1f core-seconds, took %.1f\n", name, 3600 * hours, $1 + $2 }' \
            "$work/time"
    done
}

(($#)) || set -- replay memory estimate
while (($#)); do
    case $1 in
    replay) replay ;;
    memory) memory ;;
    estimate) estimate "${@:2}" && break ;;
    *) echo "no such part: $1" >&2 && exit 2 ;;
    esac
    shift
done
