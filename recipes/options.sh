# Declaring and parsing a recipe's options, as in Kaldi: --some-name VALUE sets $some_name.

declare -A value_kind
help_lines=()

variable_of() {
  local name=${1#--}
  echo "${name//-/_}"
}

# option FLAG KIND HELP [DEFAULT]
option() {
  local line
  value_kind[$1]=$2
  printf -v "$(variable_of "$1")" %s "${4:-}"
  printf -v line '  %-19s %s' "$1 $2" "$3${4:+ (default $4)}"
  help_lines+=("$line")
}

# switch FLAG HELP
switch() { option "$1" "" "$2"; }

refuse() {
  echo "Error: $1 See ./run.sh $recipe --help." >&2
  exit 2
}

usage() {
  printf 'Usage: ./run.sh %s [OPTIONS]\n\n' "$recipe"
  printf '%s\n' "${help_lines[@]}"
  printf '\nIts settings in conf/: %s\n\nStages:\n' "$default_config"
  sed -n 's/^if stage \([0-9]\) "\(.*\)".*/  \1  \2/p' "$0"
}

# cite FLAG [VALUE]: add it to the command that the report cites, if it bears on the results.
cite() {
  case $1 in
    --stage | --stop-stage | --redo | --exp-dir | --publish) return ;;
    --nj | --scheduler | --device | --mirror) return ;;
  esac
  case ${value_kind[$1]} in
    "") command+=" $1" ;;
    DIR | FILE) command+=" $1 ${value_kind[$1]}" ;; # Paths differ between machines.
    *) command+=" $1 $2" ;;
  esac
}

parse_options() {
  command="./run.sh $recipe"
  while [[ $# -gt 0 ]]; do
    if [[ $1 == -h || $1 == --help ]]; then
      usage
      exit 0
    fi
    if [[ $1 == --*=* ]]; then set -- "${1%%=*}" "${1#*=}" "${@:2}"; fi
    [[ $1 =~ ^--[a-z0-9-]+$ && -n ${value_kind[$1]+declared} ]] || refuse "unknown option '$1'."
    if [[ -z ${value_kind[$1]} ]]; then
      printf -v "$(variable_of "$1")" 1
      cite "$1"
      shift
    else
      [[ -n ${2:-} && $2 != --* ]] || refuse "$1 needs a value."
      printf -v "$(variable_of "$1")" %s "$2"
      cite "$1" "$2"
      shift 2
    fi
  done
  [[ $stage =~ ^[0-8]$ ]] || refuse "--stage takes a number from 0 to 8."
  [[ $stop_stage =~ ^[0-8]$ ]] || refuse "--stop-stage takes a number from 0 to 8."
  ((stage <= stop_stage)) || refuse "--stage $stage comes after --stop-stage $stop_stage."
  given_exp_dir=$exp_dir
  exp_dir=${exp_dir:-$root/exp/$recipe}
}
