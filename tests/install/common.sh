#!/usr/bin/env bash
# Sourced with a build folder as $1. Moves to an empty home folder that has it as build/release.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
HOME=$(mktemp -d)
# Open MPI jobs that share a temporary folder can remove it from under each other.
export TMPDIR=$HOME
trap 'rm -rf "$HOME"' EXIT
trap 'echo "line $LINENO failed: $BASH_COMMAND"' ERR
cd
mkdir build
ln -s "$1" build/release
export PYTHONDONTWRITEBYTECODE=1

# run_shown PAGE START: runs the line of a console block that starts so, and there must be one.
run_shown() {
    local line
    line=$(grep -m 1 -F "\$ $2" "$checkout/$1")
    echo "$line"
    eval "${line#\$ }"
}
