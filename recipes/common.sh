# Sourced by each recipe's run.sh: option parsing, and the helpers `stage` and `bench`.
#
# A recipe adds an option of its own by giving it a default and a line in $extra_options before
# it sources this file: `mirror=` and `extra_options="  --mirror URL   what it does"`.
set -euo pipefail

recipe_dir=$(cd "$(dirname "$0")" && pwd)
recipe=$(basename "$recipe_dir")
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

stage=0 stop_stage=8 device=cpu
config= corpus_dir= noise_dir= exp_dir= frontends= backend= nj= seed=

options="  --stage N          first stage to run (default 0)
  --stop-stage N     last stage to run (default 8)
  --corpus-dir DIR   where the corpus is
  --noise-dir DIR    where the noises are
  --exp-dir DIR      where results go (default exp/$recipe, which also updates recipes/$recipe)
  --frontends LIST   registered names or YAML files, comma-separated
  --backend LIST     gmm, dnn or gmm,dnn
  --config FILE      conditions and back-end settings (default conf/$recipe.yaml)
  --device NAME      torch device for the DNN (default cpu)
  --nj N             worker processes (default: the cores, at most 8)
  --seed N           seed of every random draw in stages 2 to 5${extra_options:+
$extra_options}"

refuse() {
  echo "Error: $1 See ./run.sh $recipe --help." >&2
  exit 2
}

# The command that the report cites. Folders differ between machines, so they become DIR.
command="./run.sh $recipe"
while [[ $# -gt 0 ]]; do
  if [[ $1 == -h || $1 == --help ]]; then
    printf 'Usage: ./run.sh %s [OPTIONS]\n\n%s\n\nStages:\n' "$recipe" "$options"
    sed -n 's/.*stage \([0-9]\) "\(.*\)".*/  \1  \2/p' "$0"
    exit 0
  fi
  [[ $1 == --*=* ]] && set -- "${1%%=*}" "${1#*=}" "${@:2}"
  [[ $1 =~ ^--[a-z-]+$ && $'\n'$options == *$'\n'"  $1 "* ]] || refuse "unknown option '$1'."
  [[ -n ${2:-} && $2 != --* ]] || refuse "$1 needs a value."
  case $1 in
    --stage | --stop-stage) [[ $2 =~ ^[0-8]$ ]] || refuse "$1 takes a number from 0 to 8." ;;
    --corpus-dir | --noise-dir) command+=" $1 DIR" ;;
    --frontends | --backend | --config | --seed) command+=" $1 $2" ;;
  esac
  name=${1#--}
  printf -v "${name//-/_}" %s "$2"
  shift 2
done
((stage <= stop_stage)) || refuse "--stage $stage comes after --stop-stage $stop_stage."

config=${config:-$root/conf/$recipe.yaml}
publish=
if [[ -z $exp_dir ]]; then
  exp_dir=$root/exp/$recipe
  publish=$recipe_dir
fi

. "$root/recipes/path.sh"

# stage N TITLE: true, and announced, if stage N is to run.
stage() {
  ((stage <= $1 && $1 <= stop_stage)) || return 1
  echo "$(date +%T) == $recipe, stage $1: $2" >&2
}

# bench NAME: one of the shared stages, with this run's options.
bench() {
  python -P -m frontbench stage "$1" --config "$config" --exp-dir "$exp_dir" --device "$device" \
    --command "$command" ${noise_dir:+--noise-dir "$noise_dir"} ${publish:+--publish "$publish"} \
    ${frontends:+--frontends "$frontends"} ${backend:+--backend "$backend"} \
    ${nj:+--nj "$nj"} ${seed:+--seed "$seed"}
}

bench check
