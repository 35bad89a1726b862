#!/usr/bin/env bash
# Fuzzes the expression parser and the readers of models, surveys and assignments.
# Usage: tests/fuzz/run.sh [SECONDS]. Needs the packages clang and libclang-rt-dev.
# The corpus grows in build/fuzz/corpus, and a failing input is left in build/fuzz.
set -euo pipefail
cd "$(dirname "$0")/../.."

cmake -S tests/fuzz -B build/fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++
cmake --build build/fuzz
mkdir -p build/fuzz/corpus
build/fuzz/fuzz_input -max_total_time="${1:-60}" -max_len=2048 -timeout=10 -rss_limit_mb=1024 \
    -dict=tests/fuzz/words.dict -artifact_prefix=build/fuzz/ \
    -print_funcs=0 build/fuzz/corpus tests/fuzz/seeds
