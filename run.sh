#!/usr/bin/env bash
# Runs a recipe or the tests, setting up .venv on first use.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

usage() {
  cat <<EOF
Usage: ./run.sh [RECIPE] [OPTIONS]   run a recipe (default: demo); RECIPE --help lists its options
       ./run.sh paper NAME [OPTIONS] reproduce a paper's table; paper --help lists the papers
       ./run.sh test [ARGUMENTS]     add the development tools, and run pytest with these
       ./run.sh setup [EXTRAS]       only create or update .venv, adding extras such as torchaudio

Recipes (recipes/README.md says more):
EOF
  local script
  for script in "$root"/recipes/*/run.sh; do
    grep -q 'kept as an alias' "$script" && continue
    printf '  %-17s %s\n' "$(basename "${script%/*}")" "$(sed -n '2s/^# //p' "$script")"
  done
}

target=demo
if [[ ${1:-} == --paper || ${1:-} == --paper=* ]]; then
  echo "Error: a paper is named without dashes, as in ./run.sh paper stouten." >&2
  exit 2
elif [[ $# -gt 0 && $1 != --* || ${1:-} == --help ]]; then
  target=$1
  shift
fi

case $target in
  -h | --help) usage ;;
  paper) exec bash "$root/recipes/paper.sh" "$@" ;;
  lathoud | stouten | faubel | couvreur | ganapathy)
    echo "Error: that is a paper, not a recipe. Run ./run.sh paper $target." >&2
    exit 2
    ;;
  setup)
    if [[ $# -gt 0 && -n ${ROBUST_FRONTENDS_VENV:-} ]]; then
      echo "Error: \$ROBUST_FRONTENDS_VENV is used as it is. Unset it, or install there with pip." >&2
      exit 2
    fi
    needed_extras=$(IFS=, && echo "$*")
    . "$root/recipes/path.sh"
    ;;
  test)
    with_tools=1
    . "$root/recipes/path.sh"
    cd "$root"
    exec python -m pytest "$@"
    ;;
  *)
    if [[ ! -f $root/recipes/$target/run.sh ]]; then
      echo "Error: there is no recipe called '$target'." >&2
      usage >&2
      exit 2
    fi
    exec bash "$root/recipes/$target/run.sh" "$@"
    ;;
esac
