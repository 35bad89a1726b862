#!/usr/bin/env bash
# How often the classifier decides, and whether it is right: Sobol points of [0.01, 100]^n with 64
# starts each, for each autonomous model, against the papers' thresholds.
#
#   bench/decided.sh [POINTS [MODEL...]]      default: 20000 points, four models
set -euo pipefail
cd "$(dirname "$0")/.."

readonly omegamap=build/release/omegamap points=${1:-20000}
(($# > 1)) || set -- "$points" cantrell-cosner li-she khellaf-hamri distributed-delay
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for model in "${@:2}"; do
    {
        printf 'model = "%s"\nsamples = %s\nstarts = 64\n[axes]\n' "$model" "$points"
        $omegamap models "$model" |
            sed -n '/^\[parameters/,/^$/s/^\([[:alnum:]_]*\) = .*/\1 = { from = 0.01, to = 100, scale = "log" }/p'
    } >"$work/survey.toml"
    $omegamap run "$work/survey.toml" -o "$work/$model.h5"
    $omegamap summary "$work/$model.h5"
done
