#!/usr/bin/env bash
# run.sh [PRESET [CTEST-OPTION...]]: installs what is missing, builds, and runs every test.
set -euo pipefail
cd "$(dirname "$0")/.."
preset=${1:-release}

jobs/install-packages.sh build test
cmake --preset "$preset" --log-level=WARNING
cmake --build --preset "$preset"
ctest --preset "$preset" --parallel "$(nproc)" "${@:2}"
