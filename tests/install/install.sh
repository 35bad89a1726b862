#!/usr/bin/env bash
# install.sh BUILD prefix|deb: an installed copy works with the checkout and the build gone.
set -euo pipefail
build=$1
source=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "line $LINENO failed: $BASH_COMMAND"' ERR
cd "$work"

if [[ $2 == deb ]]; then
    command -v dpkg-shlibdeps >/dev/null || { echo "This system has no dpkg-dev." && exit 77; }
    cpack --config "$build/CPackConfig.cmake" -B package
    dpkg-deb --field package/omegamap_*.deb Depends | grep libhdf5
    dpkg-deb --extract package/omegamap_*.deb root
    prefix=$work/root/usr
else
    prefix=$work/prefix
    cmake --install "$build" --prefix "$prefix" >/dev/null
    cp -r "$source/tests/install/user" .
    cmake -S user -B user/build -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build user/build
fi

# Where mounts are allowed, an empty folder is put over the checkout.
hidden=()
if unshare --map-root-user --mount mount -t tmpfs none "$source" 2>/dev/null; then
    # shellcheck disable=SC2016
    hidden=(unshare --map-root-user --mount sh -c 'mount -t tmpfs none "$0" && exec "$@"' "$source")
fi
sed 's/points = 64/points = 3/' "$prefix/share/omegamap/jobs/benchmark-plane.toml" >plane.toml
"${hidden[@]}" "$prefix/bin/omegamap" run plane.toml -o program.h5
"${hidden[@]}" "$prefix/bin/omegamap" summary program.h5 | grep -E 'extinction +3 '
if [[ $2 == prefix ]]; then
    # The period, 23.497396, is from SciPy.
    diff <("${hidden[@]}" user/build/user) <(printf 'limit_cycle 23.4974\nrefused\n9 points\n')
    cmp program.h5 library.h5
fi
