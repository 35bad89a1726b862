#!/usr/bin/env bash
# python.sh BUILD PYTHON: the Python package installs as docs/analysis.md says, and then works.
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"
PATH=$(dirname "$2"):$PATH
python3 -c 'import pip, wheel' || { echo "This Python cannot install offline." && exit 77; }
# Offline, with the system's packages in place of those that pip would fetch.
export PIP_NO_INDEX=1 PIP_NO_DEPS=1 PIP_NO_BUILD_ISOLATION=0 PIP_DISABLE_PIP_VERSION_CHECK=1
PYTHONPATH=$(python3 -c 'import site; print(*site.getsitepackages(), sep=":")')
export PYTHONPATH
mkdir analysis
cp -r "$checkout"/analysis/{pyproject.toml,src} analysis
git init --quiet
git add analysis
git -c user.name=test -c user.email=test@localhost commit --quiet --message package

# The system's pip serves, since putting one in the environment takes longer than all the rest.
python3() { command python3 "$@" --without-pip; }
pip() { python -m pip --quiet "$@"; }
run_shown docs/analysis.md 'python3 -m venv'
run_shown docs/analysis.md 'source '
run_shown docs/analysis.md 'pip install "git+'
rm -r "$VIRTUAL_ENV"/lib/*/site-packages/omegamap*
run_shown docs/analysis.md 'pip install ./'
rm -r analysis
grep -q DecompressionStream "$(omegamap-report "$checkout/tests/cli/version-1/grid.h5" -o page.html)"
