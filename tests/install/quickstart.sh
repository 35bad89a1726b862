#!/usr/bin/env bash
# quickstart.sh BUILD: the README's first command, on a smaller plane and with the build at hand.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"
cp -r "$checkout/jobs" .
ln -s "$checkout/analysis" .
sed -i 's/points = 64/points = 3/' jobs/benchmark-plane.toml
mkdir bin
ln -s "$(type -P true)" bin/cmake
ln -sf "$(type -P true)" jobs/install-packages.sh

PATH=$HOME/bin:$PATH run_shown README.md jobs/quickstart.sh >printed.txt
grep -E 'extinction +3 ' printed.txt
grep -q DecompressionStream "$(sed -n 's/^Open the report in a browser: //p' printed.txt)"
run_shown README.md 'export PATH'
[[ $(command -v omegamap) == "$HOME"/* ]]
