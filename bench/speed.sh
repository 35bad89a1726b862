#!/usr/bin/env bash
# Runs omegamap and its contenders side by side and prints time per start, wrong cells and ratios.
# Use an idle machine. heyoka is included if $PYTHON (default python3) can import it.
#
#   bench/speed.sh [step] [suite] [plane] [delay] [seasons] [few] [scaling]     default: all
set -euo pipefail
cd "$(dirname "$0")/.."
export LC_ALL=C OMP_NUM_THREADS=1

jobs/install-packages.sh build bench
cmake --preset release >/dev/null
cmake --build --preset release -t all bench >/dev/null
readonly bin=build/release plane=jobs/benchmark-plane.toml
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# survey FILE [LAUNCHER...]: sets $seconds, and $megabytes of the largest process.
survey() {
    local file=$1
    shift
    /usr/bin/time -f '%e %M' -o "$work/time" "$@" $bin/omegamap run "$file" -o "$work/atlas.h5" --force \
        >"$work/log" 2>&1 || { cat "$work/log" >&2 && return 1; }
    read -r seconds megabytes <"$work/time"
    megabytes=$((megabytes / 1024))
}

regimes() { h5dump -d regime -A 0 -y -o "$work/dump" "$work/atlas.h5" >/dev/null && grep -o '[0-9]' "$work/dump"; }

ratio() { awk "BEGIN { printf \"%.${3:-1}f\", ($1) / ($2) }"; }

# Counts the cells of the plane, one regime code a line, that differ from the exact answer.
score() {
    awk '{
        A = 4; B = 4; D = 0.3; E = 1 + 4 * int((NR - 1) / 64) / 63; C = 0.01 * 1000 ^ ((NR - 1) % 64 / 63)
        K = A * (E - B * D) - C * E; u = 2 * A * D / (K + sqrt(K * K + 4 * A * C * D * E))
        exact = E <= (B + 1) * D ? 1 : (B * D / E - C * D / A) * (1 - u) > u ? 3 : 2
        if ($1 == 6) undecided++; else if ($1 != exact) wrong++
    } END { printf "%d wrong, %d undecided of %d cells", wrong, undecided, NR }'
}

undecided() { awk '$1 == 6 { n++ } END { printf "%d undecided of %d cells", n, NR }'; }

# contest FILE BASELINE_STARTS TARGET CHECK: sets $ours, in microseconds a start. The baseline
# runs before and after, which evens out a drift in the machine's speed.
contest() {
    local before after
    $bin/bench_baseline "$1" "$2" >"$work/baseline"
    read -r before steps <"$work/baseline"
    survey "$1"
    ours=$(ratio "$seconds * 1e6" "$(regimes | wc -l) * 1024" 2)
    echo "$1"
    printf '  %-9s %9s us a start   %s\n' omegamap "$ours" "$(regimes | "$4")"
    $bin/bench_baseline "$1" "$2" >"$work/baseline"
    read -r after steps <"$work/baseline"
    theirs=$(ratio "$before + $after" 2 2)
    printf '  %-9s %9.2f us a start   %s steps; omegamap is %sx (target %s)\n' baseline "$theirs" "$steps" \
        "$(ratio "$theirs" "$ours")" "$3"
}

has_heyoka() {
    "${PYTHON:-python3}" -c 'import heyoka' 2>/dev/null && return
    echo "  heyoka is not installed (pip install heyoka)"
    return 1
}

# omegamap runs before and after heyoka, which goes to the horizon on each file's first line.
bench_suite() {
    local file horizon before after steps undecided
    echo "the suite, in CPU microseconds a start"
    has_heyoka || return 0
    for file in bench/models/*/*.toml; do
        horizon=$(grep -om1 'horizon [0-9]*' "$file")
        read -r before steps undecided < <($bin/bench_suite time "$file")
        read -r theirs _ < <($bin/bench_suite tape "$file" |
            "${PYTHON:-python3}" analysis/bench/heyoka_tape.py "${horizon#* }")
        read -r after _ < <($bin/bench_suite time "$file")
        echo "$(basename "${file%/*}") $(basename "$file" .toml) $steps $undecided $before $after $theirs"
    done | awk '
        function add(set, ratio) {
            sum[set] += log(ratio)
            if (!count[set]++ || ratio < worst[set]) worst[set] = ratio
        }
        BEGIN { printf "  %-9s %-21s %6s %9s %9s %9s %6s\n", "half", "model", "steps", "undecided", "omegamap", "heyoka", "ratio" }
        {
            ours = ($5 + $6) / 2
            printf "  %-9s %-21s %6d %9d %9.1f %9.1f %6.1f\n", $1, $2, $3, $4, ours, $7, $7 / ours
            add($1, $7 / ours)
            add("all", $7 / ours)
        }
        END {
            for (set in sum)
                printf "  %-9s geometric mean %.1f (target 12), least %.1f (target 3)\n", set, exp(sum[set] / count[set]), worst[set]
        }'
}

# Against release 0.1.0, which is built once from the history.
bench_few_starts() {
    local old=build/release-0.1.0 survey=bench/food-chain-plane.toml before
    if [[ ! -x $old/build/omegamap ]]; then
        mkdir -p $old
        git archive cf7d9e8 | tar -xC $old
        cmake -S $old -B $old/build -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_UNITY_BUILD=ON \
            -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DOMEGAMAP_TESTS=OFF >/dev/null
        cmake --build $old/build -t omegamap >/dev/null
    fi
    survey $survey
    before=$seconds
    /usr/bin/time -f %e -o "$work/old" $old/build/omegamap run $survey -o "$work/old.h5" >/dev/null 2>&1
    survey $survey
    echo "$survey: $(ratio "$before + $seconds" 2) s, $(regimes | undecided);" \
        "$(ratio "2 * $(cat "$work/old")" "$before + $seconds")x release 0.1.0 (target 6)"
}

bench_plane() {
    contest $plane 2 300 score
    echo "            $(tail -n +2 "$work/baseline" | score)"
    has_heyoka || return 0
    "${PYTHON:-python3}" analysis/bench/heyoka_plane.py >"$work/heyoka"
    read -r theirs batch <"$work/heyoka"
    printf '  %-9s %9.2f us a start   batches of %s; omegamap is %sx (target 10)\n' heyoka "$theirs" "$batch" \
        "$(ratio "$theirs" "$ours")"
    echo "            $(tail -n +2 "$work/heyoka" | score)"
}

# total_time FILE RUNS: prints the seconds that so many surveys take.
total_time() {
    local total=0 run
    for ((run = 0; run < $2; run++)); do
        survey "$1" || return
        total+="+$seconds"
    done
    ratio "$total" 1 2
}

# against FILE RUNS SURVEY-ARGUMENTS...: does the survey, and sets $one to the mean time of FILE over
# RUNS runs before it and as many after.
against() {
    local before after
    before=$(total_time "$1" "$2")
    survey "${@:3}"
    after=$(total_time "$1" "$2")
    one=$(ratio "$before + $after" "2 * $2" 2)
}

bench_scaling() {
    echo "scaling on the plane"
    against $plane 1 $plane env OMP_NUM_THREADS=2
    echo "  two threads: $(ratio "$one" "$seconds" 2)x one (target 1.8)"
    against $plane 1 $plane mpirun --allow-run-as-root -np 2
    echo "  two ranks: $(ratio "$one" "$seconds" 2)x one (target 1.8)"
    # What the machine allows: two cores may share a cache, a clock or a physical core.
    $bin/omegamap run $plane -o "$work/beside.h5" --force >/dev/null 2>&1 &
    survey $plane
    wait $!
    echo "  two separate runs at once: $(ratio "2 * $one" "$seconds" 2)x one"
    sed 's/points = 64/points = 32/' $plane >"$work/small.toml"
    sed '/^C =/s/points = 32/points = 320/' "$work/small.toml" >"$work/points.toml"
    sed 's/^starts = 1024/starts = 10240/' "$work/small.toml" >"$work/starts.toml"
    for more in points starts; do
        against "$work/small.toml" 3 "$work/$more.toml"
        echo "  ten times the $more: $(ratio "$seconds" "$one")x the time (target 11), $megabytes MB (target 200)"
    done
}

(($#)) || set -- step suite plane delay seasons few scaling
for part; do
    case $part in
    step) $bin/bench_step ;;
    suite) bench_suite ;;
    few) bench_few_starts ;;
    plane) bench_plane ;;
    delay) contest bench/delay.toml 8 100 undecided ;;
    seasons) contest bench/seasons.toml 16 20 undecided ;;
    scaling) bench_scaling ;;
    *) echo "bench/speed.sh: no part named '$part'" >&2 && exit 2 ;;
    esac
done
