# Sourced by each recipe's run.sh: option parsing, and the helpers below it.
#
# Before it sources this file, a recipe may set:
#   config          its YAML files in conf/, comma-separated (default: RECIPE.yaml)
#   extra_options   help lines for options of its own: "  --lexicon FILE     what it does".
#                   The value lands in $lexicon. A line without a value word makes a switch.
#   own_stages      1 if it does not train a recogniser, and so has no use for the shared stages
set -euo pipefail

recipe_dir=$(cd "$(dirname "$0")" && pwd)
recipe=$(basename "$recipe_dir")
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

default_config=${config:-$recipe.yaml}
stage=0 stop_stage=8 device=cpu
config= corpus_dir= noise_dir= exp_dir= frontends= backend= decoder= nj= seed= scheduler=
folds= mirror=

options="  --stage N          first stage to run (default 0)
  --stop-stage N     last stage to run (default 8)
  --corpus-dir DIR   where the corpus is
  --noise-dir DIR    where the noises are
  --exp-dir DIR      where results go (default exp/$recipe, which also updates recipes/$recipe)
  --frontends LIST   registered names, import paths or YAML files, comma-separated
  --backend LIST     gmm, dnn or gmm,dnn
  --decoder NAME     kaldi (default) or k2
  --config LIST      YAML files of conditions and settings (default in conf/: $default_config)
  --device NAME      torch device for the DNN (default cpu)
  --nj N             worker processes (default: the cores, at most 8)
  --scheduler WHERE  a Dask scheduler's address, or a job queue's YAML file
  --mirror URL       download from here instead of the public sites
  --seed N           seed of every random draw from stage 2 on${extra_options:+
$extra_options}"

refuse() {
  echo "Error: $1 See ./run.sh $recipe --help." >&2
  exit 2
}

usage() {
  printf 'Usage: ./run.sh %s [OPTIONS]\n\n%s\n\nStages:\n' "$recipe" "$options"
  if grep -q '^fetch ' "$0"; then echo "  0  download what no option gives"; fi
  sed -n 's/.*stage \([0-9]\) "\(.*\)".*/  \1  \2/p' "$0"
  [[ -n ${own_stages:-} ]] || printf '  %s\n' "2  noisy conditions" "3  GMM/HMM, alignments and graph" \
    "4  features" "5  acoustic models" "6  tune and decode" "7  score" "8  report"
}

# The command that the report cites. Paths differ between machines, so they become DIR or FILE.
command="./run.sh $recipe"
while [[ $# -gt 0 ]]; do
  if [[ $1 == -h || $1 == --help ]]; then
    usage
    exit 0
  fi
  [[ $1 == --*=* ]] && set -- "${1%%=*}" "${1#*=}" "${@:2}"
  name=${1#--} pattern=$'\n'"  $1 ([A-Z]*)"
  [[ $1 =~ ^--[a-z0-9-]+$ && $'\n'$options =~ $pattern ]] || refuse "unknown option '$1'."
  kind=${BASH_REMATCH[1]}
  if [[ -z $kind ]]; then
    command+=" $1"
    printf -v "${name//-/_}" 1
    shift
    continue
  fi
  [[ -n ${2:-} && $2 != --* ]] || refuse "$1 needs a value."
  case $1 in
    --stage | --stop-stage) [[ $2 =~ ^[0-8]$ ]] || refuse "$1 takes a number from 0 to 8." ;;
    --exp-dir | --nj | --scheduler | --device | --mirror) ;;
    *) [[ $kind == DIR || $kind == FILE ]] && command+=" $1 $kind" || command+=" $1 $2" ;;
  esac
  printf -v "${name//-/_}" %s "$2"
  shift 2
done
((stage <= stop_stage)) || refuse "--stage $stage comes after --stop-stage $stop_stage."
[[ -z ${own_stages:-} || -z $backend$decoder ]] || refuse "this recipe has no choice of back-end or decoder."

IFS=, read -ra configs <<<"${config:-$default_config}"
[[ -n $config ]] || configs=("${configs[@]/#/$root/conf/}")
publish=
if [[ -z $exp_dir ]]; then
  exp_dir=$root/exp/$recipe
  publish=$recipe_dir
fi

. "$root/recipes/path.sh"

# stage N [TITLE]: true if stage N is to run. The title is for --help.
stage() { ((stage <= $1 && $1 <= stop_stage)); }

# need OPTION WHAT: stop unless the option was given.
need() {
  local name=${1#--}
  name=${name//-/_}
  [[ -n ${!name:-} ]] || refuse "give $1: $2."
}

# with_options COMMAND...: run it with the options that every recipe takes.
with_options() {
  "$@" "${configs[@]/#/--config=}" --exp-dir "$exp_dir" --first "$stage" --last "$stop_stage" \
    --command "$command" ${publish:+--publish "$publish"} ${frontends:+--frontends "$frontends"} \
    ${nj:+--nj "$nj"} ${scheduler:+--scheduler "$scheduler"} ${seed:+--seed "$seed"}
}

# shared_stages: those of stages 2 to 8 that are to run. With --check, it only checks the options.
shared_stages() {
  with_options python -P -m frontbench stages --device "$device" ${folds:+--folds "$folds"} \
    ${noise_dir:+--noise-dir "$noise_dir"} ${backend:+--backend "$backend"} \
    ${decoder:+--decoder "$decoder"} "$@"
}

# check_options: find mistakes before the corpus is fetched or prepared.
check_options() { if ((stage < 2)); then shared_stages --check; fi; }

# prepare NAME ARGUMENTS...: run the preparer local/NAME.py.
prepare() { python "$root/local/$1.py" "${@:2}"; }

# fetch WHAT...: stage 0 for an4, noisex92 or aurora-noise, unless an option gave the folder.
# It tries them all, so that an offline user learns at once what there is to fetch.
fetch() {
  local what status=0 action
  for what; do
    if [[ $what == an4 && -z $corpus_dir ]]; then
      corpus_dir=$root/download/an4 action=(an4 download "$root/download/an4")
    elif [[ $what != an4 && -z $noise_dir ]]; then
      noise_dir=$root/download/$what action=(noises "$what" "$root/download/$what" "${configs[@]}")
    else
      continue
    fi
    if ((stage == 0)); then prepare "${action[@]}" ${mirror:+--mirror "$mirror"} || status=1; fi
  done
  ((status == 0)) || exit 1
}
