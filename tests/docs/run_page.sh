#!/usr/bin/env bash
# run_page.sh PAGE OMEGAMAP PYTHON: runs the blocks of a page of the manual, as docs/code.md says,
# and checks that its links lead somewhere.
set -euo pipefail
readonly page=$1 program=$2 python=$3
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

while read -r target; do
    [[ -e $(dirname "$page")/$target ]] || { echo "$page: no file $target" >&2 && exit 1; }
done < <(grep -oP '\]\(\K(?!https?:)[^)#]+' "$page" || true)

# Files go to their names, commands to block-001.sh and so on, and all Python to block-last.py.
awk '/^```toml/ { getline; file = $1 == "#" && $2 ~ /\.toml$/ ? $2 : "" }
     /^```sh$/ { file = sprintf("block-%03d.sh", ++count); next }
     /^```python$/ { file = "block-last.py"; next }
     /^```/ { file = "" }
     file { print >file }' "$page"
cp -r "$root/jobs" .
find . -name '*.toml' -exec sed -i -E \
    's/points = [0-9_]+/points = 3/; s/^starts = [0-9_]+/starts = 8/; s/^samples = [0-9_]+/samples = 8/' {} +

mkdir bin
cat >bin/omegamap <<WRAPPER
#!/usr/bin/env bash
[[ \$1 == stress && \$* != *--budget* ]] && set -- "\$@" --budget 2000
[[ \$1 == point && \$* != *--starts* && \$2 != *.h5 ]] && set -- "\$@" --starts 8
exec "$program" "\$@"
WRAPPER
cat >bin/omegamap-report <<WRAPPER
#!$python
from omegamap._report.command import main
raise SystemExit(main())
WRAPPER
chmod +x bin/*
export PATH=$work/bin:$PATH PYTHONPATH=$root/analysis/src MPLBACKEND=Agg PYTHONDONTWRITEBYTECODE=1

shopt -s nullglob
for file in *.toml; do
    if grep -q '^model = ' "$file"; then
        omegamap run "$file" -o "$work/bin/$file.h5" >/dev/null
    elif ! grep -q '^format_version' "$file"; then
        omegamap point "$file" --starts 4 >/dev/null
    fi
done
for block in block-*; do
    cat "$block"
    if [[ $block == *.sh ]]; then bash -euo pipefail "$block"; else "$python" "$block"; fi >/dev/null
done
