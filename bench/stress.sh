#!/usr/bin/env bash
# Times the default stress of each built-in model with claims, and of bench/paper.toml, and lists
# what it refuted.
# Usage: bench/stress.sh [SEED...]    OMEGAMAP names the program; OMP_NUM_THREADS defaults to 2.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
program=${OMEGAMAP:-$root/build/release/omegamap}
export OMP_NUM_THREADS=${OMP_NUM_THREADS:-2}
models=(cantrell-cosner li-she khellaf-hamri distributed-delay zeng-bai-li
    cantrell-cosner-diffusion cantrell-cosner-diffusion-2d "$root/bench/paper.toml")

printf '%-28s %5s %8s  %s\n' model seed seconds 'claims that did not survive'
for seed in "${@:-1}"; do
    for model in "${models[@]}"; do
        start=$(date +%s%N)
        report=$("$program" stress "$model" --seed "$seed" --progress none)
        tenths=$((($(date +%s%N) - start) / 100000000))
        fallen=$(awk '$2 ~ /^(refuted|vacuous|inconclusive):$/ { printf "%s (%s %s) ", $1, $2, $3 }' \
            <<<"$report")
        printf '%-28s %5s %6d.%d  %s\n' "${model##*/}" "$seed" $((tenths / 10)) $((tenths % 10)) \
            "$fallen"
    done
done
