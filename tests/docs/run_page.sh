#!/usr/bin/env bash
# run_page.sh PAGE OMEGAMAP PYTHON: runs the blocks of a page of the manual, as docs/code.md says.
set -euo pipefail
readonly page=$1 program=$2 python=$3
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Files go to their names, commands to block-001.sh and so on, all Python to block-last.py, and
# output to shown.txt.
awk 'function refuse(why) { print FILENAME ":" NR ": " why >"/dev/stderr"; exit 1 }
     /^```/ && inside { inside = 0; file = ""; next }
     /^```/ {
         inside = 1
         if ($0 == "```sh") file = sprintf("block-%03d.sh", ++count)
         else if ($0 == "```python") file = "block-last.py"
         else if ($0 == "```text") file = "shown.txt"
         else if ($0 != "```toml" && $0 != "```console") refuse("no test reads this kind of block")
         if ($0 != "```toml") next
         getline
         if ($1 != "#" || $2 !~ /\.toml$/) refuse("a toml block begins with # NAME.toml")
         file = $2
     }
     file { print >file }' "$page"
cp -r "$root/jobs" .
find . -name '*.toml' -exec sed -i -E \
    's/points = [0-9_]+/points = 3/; s/^starts = [0-9_]+/starts = 8/; s/^samples = [0-9_]+/samples = 8/' {} +

mkdir bin
cat >bin/omegamap <<WRAPPER
#!/usr/bin/env bash
budget=2000
[[ \$* == *diffusion* ]] && budget=8
[[ \$1 == stress && \$* != *--budget* ]] && set -- "\$@" --budget \$budget
[[ \$1 == point && \$* != *--starts* && \$2 != *.h5 ]] && set -- "\$@" --starts 8
exec "$program" "\$@"
WRAPPER
cat >bin/omegamap-report <<WRAPPER
#!/usr/bin/env bash
exec "$python" -m omegamap "\$@"
WRAPPER
chmod +x bin/*
export PATH=$work/bin:$PATH PYTHONPATH=$root/analysis/src MPLBACKEND=Agg PYTHONDONTWRITEBYTECODE=1
# Tests run side by side, and Open MPI jobs must not share a temporary folder.
export OMP_NUM_THREADS=1 TMPDIR=$work

shopt -s nullglob
for file in *.toml; do
    if grep -q '^model = ' "$file"; then
        omegamap run "$file" -o "$work/bin/$file.h5"
    elif grep -q '^format_version' "$file"; then
        omegamap verify "$file"
    else
        omegamap point "$file" --starts 4
    fi >/dev/null
done
touch printed.txt
for block in block-*; do
    cat "$block"
    run=(bash -euo pipefail)
    if [[ $block == *.py ]]; then run=("$python"); fi
    "${run[@]}" "$block" >>printed.txt 2>&1 || { tail -n 30 printed.txt && exit 1; }
done
if [[ -e shown.txt ]] && grep -vxFf printed.txt <(grep . shown.txt); then
    echo "$page shows the lines above, but its commands printed:" && cat printed.txt && exit 1
fi
