#!/usr/bin/env bash
# findings.sh OMEGAMAP: docs/findings.md has a row for each built-in claim and for no other, and
# the command of each refuted row gives that result.
# shellcheck disable=SC2016
set -euo pipefail
readonly program=$1
export OMP_NUM_THREADS=1
root=$(cd "$(dirname "$0")/../.." && pwd)
rows=$(grep -P '^\|.*`omegamap stress \S+ --claim \S+`' "$root/docs/findings.md")

# A model that extends another has that one's rows.
for file in "$root"/models/*.toml; do
    model=$(basename "$file" .toml)
    diff <(sed -n 's/^id = "\(.*\)"/\1/p' "$file" | sort) \
        <(grep -oP "stress \Q$model\E --claim \K[^\`]+" <<<"$rows" | sort)
done

refuted=$(grep -F '**refuted**' <<<"$rows")
while read -r row; do
    read -ra arguments <<<"$(grep -oP '`omegamap \K[^`]+' <<<"$row")"
    evidence=$(grep -oP 'certified|confirmed|sampled' <<<"$row")
    "$program" "${arguments[@]}" --progress none | grep "refuted: $evidence"
done <<<"$refuted"
