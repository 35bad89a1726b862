#!/usr/bin/env bash
# references.sh BUILD: what the manual links to or names exists, and it names every flag.
set -euo pipefail
readonly build=$1
cd "$(dirname "$0")/../.."
faults=0
fault() {
    echo "$page: $*"
    faults=1
}

prose() { awk '/^```/ { inside = !inside; next } !inside' "$1"; }
# Each line of a block of commands, and each `span` of the prose.
code() {
    awk '/^```/ { inside = $0 == "```sh" || $0 == "```console"; next } inside' "$1" |
        sed -E 's/^\$ //; s/ +# .*//; s/ (&&|\|\|?) /\n/g'
    # shellcheck disable=SC2016
    prose "$1" | tr '\n' ' ' | grep -oP '`[^`]*`' | tr -d '`'
}
# As GitHub and GitLab derive them from the headings.
anchors() { prose "$1" | sed -nE '/^#+ /{ s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; s/.*/\L&/p }'; }
flags_in() { grep -oP '(?<![\w-])--?[a-z][a-z-]*' || true; }

declare -A flags
for command in $("$build/omegamap" --help | grep -oP '^  \K[a-z]+(?=  )'); do
    flags[$command]=$("$build/omegamap" "$command" --help | grep '^  -' | cut -c-30 | flags_in)
done
[[ ${flags[run]} == *--resume* ]]

check_link() {
    local file=${1%%#*}
    file=$(dirname "$page")/${file:-${page##*/}}
    if [[ ! -e $file ]]; then
        fault "no file $1"
    elif [[ $1 == *\#* ]] && ! grep -qxF -- "${1#*#}" <<<"$(anchors "$file")"; then
        fault "no heading $1"
    fi
}

is_target() { [[ ! -e $build/build.ninja ]] || grep -qE "^build $1[: ]" "$build/build.ninja"; }

check_command() {
    local before='' word
    for word; do
        [[ $word != [A-Z]*=* ]] || word=${word#*=}
        case $before:${word#./} in
            *:jobs/[A-Z]* | *:*\**) ;; # a pattern
            *:analysis/* | *:bench/* | *:cmake/* | *:.ci/* | *:docs/* | *:include/* | *:jobs/* | *:models/* | *:src/* | *:tests/*)
                [[ -e $word ]] || fault "no file $word" ;;
            *:build/release/*)
                [[ -e $build/${word#*release/} ]] || is_target "${word#*release/}" || fault "the build has no $word" ;;
            --preset:*) grep -qF "\"name\": \"$word\"" CMakePresets.json || fault "no preset $word" ;;
            -t:* | --target:*) is_target "$word" || fault "no target $word" ;;
            *:-DOMEGAMAP_*)
                word=${word%=*}
                grep -qF "option(${word#-D} " CMakeLists.txt || fault "no option $word" ;;
            bench/*.sh:[a-z]*) grep -qwF "$word" "$before" || fault "$before has no part $word" ;;
        esac
        before=$word
    done
    # But for the name of that file format.
    [[ " $* " =~ \ omegamap\ ([a-z]+)\ (.*) && $* != 'omegamap atlas' ]] || return 0
    local command=${BASH_REMATCH[1]} rest=${BASH_REMATCH[2]}
    [[ -v flags[$command] ]] || { fault "no command $command" && return; }
    for word in $(flags_in <<<"$rest"); do
        grep -qxF -- "$word" <<<"${flags[$command]}" || fault "$command has no $word"
    done
}

for page in README.md docs/*.md; do
    while read -r target; do check_link "$target"; done < <(prose "$page" | grep -oP '\]\(\K(?!https?:)[^)]+')
    while read -ra words; do check_command "${words[@]}"; done < <(code "$page")
    [[ $page == README.md ]] || grep -qF "($page)" README.md || fault "the README does not list it"
done

page=docs/cli.md
# shellcheck disable=SC2016
for word in $(grep -hoP '^\| `-[^|]*' docs/cli.md docs/stress.md | flags_in); do
    grep -qxF -- "$word" <<<"$(printf '%s\n' "${flags[@]}")" || fault "no command has $word"
done
for word in $(printf '%s\n' "${flags[@]}" | grep '^--' | sort -u); do
    grep -qwF -- "$word" docs/cli.md docs/stress.md || fault "$word is not described"
done
exit "$faults"
