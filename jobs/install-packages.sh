#!/usr/bin/env bash
# install-packages.sh GROUP...: installs what is missing from those groups of packages.txt.
set -euo pipefail

wanted=()
while read -r group entry; do
    if [[ -n $group && " $* " == *" $group "* ]]; then wanted+=("$entry"); fi
done <"$(dirname "$0")/packages.txt"

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    missing=()
    for program in c++ cmake ninja mpirun h5pcc; do
        command -v "$program" >/dev/null || missing+=("$program")
    done
    echo "This system has no apt, so nothing is installed. CMake will name any missing library."
    echo "These Debian packages, or their equivalents, are needed (see docs/install.md):"
    printf '    %s\n' "${wanted[@]}"
    if ((${#missing[@]})); then echo "Not on the PATH: ${missing[*]}"; fi
    exit 0
fi

# is_installed 'a | b (>= 1.2)'
is_installed() {
    local choices choice name least status version
    IFS='|' read -ra choices <<<"$1"
    for choice in "${choices[@]}"; do
        read -r name _ least <<<"${choice%)*}"
        read -r status version < <(dpkg-query -Wf '${db:Status-Status} ${Version}\n' "$name" 2>/dev/null) ||
            continue
        if [[ $status == installed ]] && dpkg --compare-versions "$version" ge "${least:-0~}"; then
            return 0
        fi
    done
    return 1
}

missing=()
for entry in "${wanted[@]}"; do
    # 'a [amd64]' is wanted on that architecture only.
    [[ $entry != *'['* || $entry == *"[$(dpkg --print-architecture)]" ]] || continue
    is_installed "$entry" || missing+=("$entry")
done
((${#missing[@]})) || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
        echo "Packages are missing, and there is no sudo. As root, run:" >&2
        echo "    apt-get satisfy ${missing[*]@Q}" >&2
        exit 1
    fi
    as_root=(sudo "${as_root[@]}")
fi
echo "Installing these packages with apt-get, as root:"
printf '    %s\n' "${missing[@]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get satisfy -y -qq --no-install-recommends "${missing[@]}" || {
    echo "If this release of the system lacks one of them, see docs/install.md." >&2
    exit 1
}
