#!/usr/bin/env bash
# Runs a recipe or the tests, setting up .venv on first use.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

usage() {
  cat <<EOF
Usage: ./run.sh [RECIPE] [OPTIONS]   run a recipe (default: demo); RECIPE --help lists its options
       ./run.sh test [ARGUMENTS]     add the development tools, and run pytest with these
       ./run.sh setup                only create or update .venv

Recipes: $(cd "$root/recipes" && for script in */run.sh; do printf '%s ' "${script%/*}"; done)
EOF
}

target=demo
if [[ $# -gt 0 && $1 != --* || ${1:-} == --help ]]; then
  target=$1
  shift
fi

case $target in
  -h | --help) usage ;;
  setup) . "$root/recipes/path.sh" ;;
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
