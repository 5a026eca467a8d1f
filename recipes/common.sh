# Sourced by each recipe's run.sh, which then goes on like this:
#
#   default_config=a.yaml,b.yaml             its files in conf/, if they are not RECIPE.yaml
#   option --lexicon FILE "what it is"       an option of its own; the value lands in $lexicon
#   switch --partial "what it does"          one without a value; $partial becomes 1
#   parse_options "$@"
#   set_up                                   installs if need be, and fills "${options[@]}"
#   if stage 1 "title"; then COMMAND; fi
#   if stage 2 "title"; then queue mix; fi   and so on
#   run_queued stages
set -euo pipefail

recipe_dir=$(cd "$(dirname "$0")" && pwd)
recipe=$(basename "$recipe_dir")
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
default_config=$recipe.yaml
folds=

. "$root/recipes/options.sh"

option --stage N "first stage to run" 0
option --stop-stage N "last stage to run" 8
option --corpus-dir DIR "where the corpus is"
option --noise-dir DIR "where the noises are"
option --room-dir DIR "where the impulse responses are, if a condition has a room"
option --exp-dir DIR "where results go (default exp/$recipe)"
switch --publish "also copy the report over the one in recipes/$recipe"
option --frontends LIST "registered names, import paths or YAML files, comma-separated"
option --backend LIST "gmm, dnn or gmm,dnn"
option --train LIST "clean, multi or clean,multi: the kinds of training speech"
option --decoder NAME "lattice (default), kaldi or k2"
option --config LIST "YAML files of conditions and settings, in place of the recipe's in conf/"
option --device NAME "torch device for the DNN" cpu
option --nj N "worker processes (default: one a core and 2 GB, at most 8)"
option --scheduler WHERE "a Dask scheduler's address, or a job queue's YAML file"
option --mirror URL "download from here instead of the public sites"
option --seed N "seed of every random draw from stage 2 on"
switch --redo "make the chosen stages from 2 on again, though they look up to date"

# stage N TITLE: true if stage N is to run. The title is for --help.
stage() { ((stage <= $1 && $1 <= stop_stage)); }

# need N OPTION WHAT: stop now if stage N is to run without the option.
need() {
  local name
  name=$(variable_of "$2")
  if stage "$1" && [[ -z ${!name} ]]; then refuse "give $2: $3."; fi
}

frontbench() { python -P -m frontbench "$@"; }

# queue NAME, run_queued COMMAND...: stages share one process, since each start of torch takes seconds.
queued=()
queue() { queued+=("$1"); }
run_queued() { ((${#queued[@]} == 0)) || frontbench "$@" "${queued[@]}" "${options[@]}"; }

# prepare NAME ARGUMENTS...: run the preparer local/NAME.py.
prepare() { python "$root/local/$1.py" "${@:2}"; }

# download_unless_given OPTION WHAT: without the option, stage 0 fetches WHAT into download/.
downloads=()
download_unless_given() {
  local name
  name=$(variable_of "$1")
  if [[ -z ${!name} ]]; then
    printf -v "$name" %s "$root/download/$2"
    downloads+=("$2")
  fi
}

# download: fetch them. It tries all, so that an offline user learns at once what there is to get.
download() {
  local what action status=0
  for what in "${downloads[@]}"; do
    case $what in
      an4 | fsdd | librispeech | rooms) action=("$what" download "$root/download/$what") ;;
      common-voice | speechocean) action=(other_speech "$what" "$root/download/$what") ;;
      *) action=(noises "$what" "$root/download/$what" "${configs[@]}") ;;
    esac
    prepare "${action[@]}" ${mirror:+--mirror "$mirror"} || status=1
  done
  return $status
}

# peer_options PEER..., use_peers and download_peers: for a recipe that runs other people's denoisers.
peer_options() {
  peers=("$@")
  local peer
  for peer in "${peers[@]}"; do
    case $peer in
      gtcrn) option --gtcrn FILE "GTCRN's streaming ONNX model (default: fetched)" ;;
      rnnoise) option --rnnoise FILE "RNNoise's shared library (default: fetched)" ;;
      ul_unas) option --ul-unas FILE "UL-UNAS's streaming ONNX model (default: fetched)" ;;
      deepfilternet)
        option --deepfilternet DIR "DeepFilterNet3's shared library and model (default: fetched)"
        ;;
    esac
  done
}

use_peers() {
  local fetched=$root/download/peers peer
  for peer in "${peers[@]}"; do
    case $peer in
      gtcrn) export GTCRN_MODEL=${gtcrn:-$fetched/gtcrn_simple.onnx} ;;
      rnnoise) export RNNOISE_LIBRARY=${rnnoise:-$fetched/librnnoise.so} ;;
      ul_unas) export UL_UNAS_MODEL=${ul_unas:-$fetched/ulunas_stream_simple.onnx} ;;
      deepfilternet)
        export DEEPFILTERNET_LIBRARY=${deepfilternet:-$fetched}/libdeepfilter.so
        export DEEPFILTERNET_MODEL=${deepfilternet:-$fetched}/DeepFilterNet3_onnx.tar.gz
        ;;
    esac
  done
  needed_extras=onnx,pretrained
}

download_peers() {
  local peer file
  local -A files=(
    [gtcrn]=gtcrn_simple.onnx [rnnoise]=librnnoise.so [ul_unas]=ulunas_stream_simple.onnx
    [deepfilternet]="libdeepfilter.so DeepFilterNet3_onnx.tar.gz"
  )
  for peer in "${peers[@]}"; do
    [[ -z ${!peer} ]] || continue
    for file in ${files[$peer]}; do prepare peer_files "$file" "$root/download/peers"; done
  done
}

# set_up_without_recogniser: for a recipe that measures something other than word errors.
set_up_without_recogniser() {
  [[ -z $backend$train$decoder ]] || refuse "this recipe has no recogniser to choose or train."
  collect_options
}

# set_up: also looks for mistakes in the options, before the corpus is fetched or prepared.
set_up() {
  collect_options
  options+=(--device "$device")
  pass_on --backend --train --decoder --folds --noise-dir --room-dir
  if ((stage < 2)); then
    frontbench stages --check "${options[@]}" --first "$stage" --last "$stop_stage"
  fi
}

collect_options() {
  IFS=, read -ra configs <<<"${config:-$default_config}"
  [[ -n $config ]] || configs=("${configs[@]/#/$root/conf/}")
  options=("${configs[@]/#/--config=}" --exp-dir "$exp_dir" --command "$command")
  pass_on --frontends --nj --scheduler --seed
  [[ -z $redo ]] || options+=(--redo)
  [[ -z $publish ]] || options+=(--publish "$recipe_dir")
  . "$root/recipes/path.sh"
}

# pass_on OPTION...: add those that have a value to "${options[@]}".
pass_on() {
  local flag name
  for flag; do
    name=$(variable_of "$flag")
    [[ -z ${!name:-} ]] || options+=("$flag" "${!name}")
  done
}
