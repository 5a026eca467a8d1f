#!/usr/bin/env bash
# ./run.sh paper NAME: chooses the recipe for a paper's table, says so, and hands over to it.
set -euo pipefail
recipes=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

# Each paper's main table comes first. The minutes are rough; the other times are guesses.
#  paper, table | its corpus | recipe | time | the stand-in | recipe | minutes
tables=(
  "lathoud 2|OGI Numbers|ogi_numbers|an hour|FSDD digit strings|fsdd|9"
  "lathoud 1|AV16.3|av16_3|under an hour|a simulated room|av16_3 --simulate|2"
  "stouten 1|Aurora-4|aurora4 --paper stouten|many hours|LibriSpeech|libri_aurora --paper stouten|45"
  "faubel 1|MC-WSJ-AV|mc_wsj_av|a day|LibriSpeech|libri_aurora --paper faubel|35"
  "couvreur 1,2|Aurora-2|aurora2|days|AN4 at two simulated microphones|an4 --task two_mic|18"
  "ganapathy 1|Aurora-4|aurora4 --paper ganapathy|days|LibriSpeech|libri_aurora --paper ganapathy|45"
  "ganapathy 2|RATS|lid|days|your speech on simulated radio channels|lid|5"
)
names="lathoud, stouten, faubel, couvreur or ganapathy"

# read_table LINE: into the variables that name its fields.
read_table() {
  IFS='|' read -r key corpus own_recipe own_time stand_in open_recipe minutes <<<"$1"
  paper=${key% *} numbers=${key#* }
}

usage() {
  local line format='  %-10s %-6s %-12s %-40s %s\n'
  cat <<EOF
Usage: ./run.sh paper NAME [OPTIONS]

Reproduces a paper's table: on the paper's corpus if you give it, and otherwise on an open stand-in.

EOF
  printf "$format" NAME table "its corpus" "the stand-in" "minutes on one core"
  for line in "${tables[@]}"; do
    read_table "$line"
    printf "$format" "$paper" "$numbers" "$corpus" "$stand_in" "$minutes"
  done
  cat <<EOF

  --corpus-dir DIR    the paper's corpus, or your copy of the stand-in's: its contents tell which
  --stand-in          take --corpus-dir as the stand-in's, whatever it holds
  --table N           the paper's other table (default: the first above)
  --dry-run           only say what would run

Other options go to the chosen recipe. ./run.sh paper NAME --help lists them.
EOF
}

refuse() {
  echo "Error: $1 See ./run.sh paper ${2:+$2 }--help." >&2
  exit 2
}

# holds PATTERN: whether --corpus-dir, or something near its top, has such a name.
holds() {
  [[ -n $corpus_dir ]] &&
    [[ -n $(find -L "$corpus_dir" -maxdepth 4 -iname "$1" -print -quit 2>/dev/null) ]]
}

has_stand_in() {
  case $open_recipe in
    fsdd) holds '[0-9]_[a-z]*_[0-9]*.wav' ;;
    libri_aurora*) holds 'train-clean-*' || holds '*-*.trans.txt' ;;
    an4*) holds 'an4_train.*' ;;
    lid) [[ -z $rats_dir ]] && ! holds fileset_info.tab ;;
    *) false ;;
  esac
}

# takes RECIPE FLAG
takes() { [[ $(bash "$recipes/${1%% *}/run.sh" --help) == *$'\n'"  $2 "* ]]; }

case ${1:-} in
  -h | --help) usage && exit ;;
  "") refuse "name a paper: $names." ;;
  -*) refuse "the paper's name comes first, as in ./run.sh paper stouten --nj 2." ;;
esac
name=${1,,}
shift
[[ $name =~ ^[a-z]+$ && " ${tables[*]}" == *" $name "[12]* ]] ||
  refuse "there is no paper called '$name'. Give $names."

table= corpus_dir= rats_dir= is_stand_in= dry_run= help= options=() flags=()
while [[ $# -gt 0 ]]; do
  if [[ $1 == --*=* ]]; then set -- "${1%%=*}" "${1#*=}" "${@:2}"; fi
  case $1 in
    -h | --help) help=1 ;;
    --stand-in | --simulate) is_stand_in=1 ;;
    --dry-run) dry_run=1 ;;
    --paper | --denoisers | --task) refuse "$1 would choose another run than $name's. Leave it out." ;;
    --table | --corpus-dir | --rats-dir)
      [[ -n ${2:-} && $2 != --* ]] || refuse "$1 needs a value."
      [[ $1 == --table || -d $2 ]] || refuse "$1: there is no folder '$2'."
      variable=${1#--}
      printf -v "${variable//-/_}" %s "$2"
      shift
      ;;
    --*)
      flags+=("$1") options+=("$1")
      if [[ $# -gt 1 && $2 != --* && $2 != -h ]]; then options+=("$2") && shift; fi
      ;;
    -*) refuse "unknown option '$1'." "$name" ;;
    *) refuse "'$1' follows no option. Give one paper, and any --table N or --corpus-dir DIR." ;;
  esac
  shift
done

# A corpus that serves only the paper's other table chooses that table.
if [[ -z $table && $name == lathoud ]] && holds 'seq[0-9][0-9]-*'; then table=1; fi
if [[ -z $table && $name == ganapathy ]] && { [[ -n $rats_dir ]] || holds fileset_info.tab; }; then
  table=2
fi

chosen= other= known=
for line in "${tables[@]}"; do
  read_table "$line"
  [[ $paper == "$name" ]] || continue
  known+="${known:+ or }${numbers/,/ or }"
  if [[ -z $chosen && (-z $table || ,$numbers, == *,"$table",*) ]]; then
    chosen=$line
  else
    other="For the paper's table $numbers, which is on $corpus, give --table $numbers."
  fi
done
[[ -n $chosen ]] || refuse "--table takes $known for $name, not '$table'."
read_table "$chosen"

if [[ -n $rats_dir ]]; then
  [[ $corpus == RATS ]] || refuse "--rats-dir is for ganapathy's table 2."
  [[ -z $corpus_dir$is_stand_in ]] || refuse "--rats-dir is the whole corpus. Give it alone."
  corpus_dir=$rats_dir
fi
subject="${name^}, table $numbers"
[[ $numbers != *,* ]] || subject="${name^}, tables ${numbers/,/ and }"
corpus_flag=--corpus-dir
if [[ -n $is_stand_in || -z $corpus_dir ]] || has_stand_in; then
  recipe=$open_recipe unchosen=$own_recipe
  remedy="is for $corpus. Give that corpus as --corpus-dir too."
  plan=(
    "$subject: on $stand_in, a stand-in for $corpus."
    "It takes about $minutes minutes of one core with the default settings, after any downloads."
  )
  [[ -n $corpus_dir ]] || plan+=("If you have $corpus, give it as --corpus-dir.")
else
  recipe=$own_recipe unchosen=$open_recipe
  remedy="is for the stand-in, but $corpus_dir is taken as $corpus. If it is not, add --stand-in."
  plan=(
    "$subject: on the paper's own corpus, $corpus, in $corpus_dir."
    "Expect $own_time of one core. That is a guess: this recipe has run only on a miniature."
    "If that folder holds the stand-in's corpus instead, add --stand-in."
  )
  [[ $corpus != RATS ]] || corpus_flag=--rats-dir
fi
[[ -z $other ]] || plan+=("$other")
read -ra words <<<"$recipe"
script=$recipes/${words[0]}/run.sh

if [[ -n $help ]]; then
  printf '%s\n' "${plan[@]}" "" "The options are those of ./run.sh $recipe:" ""
  exec bash "$script" --help
fi
for flag in "${flags[@]}"; do
  takes "$recipe" "$flag" && continue
  if takes "$unchosen" "$flag"; then refuse "$flag $remedy" "$name"; fi
  refuse "unknown option '$flag'." "$name"
done
if [[ $recipe == lid && -z $corpus_dir && " ${flags[*]} " != *" --stage "* ]]; then
  tree="a <language>/<speaker>/audio tree"
  refuse "this table has no corpus to download. Give RATS, or $tree, as --corpus-dir."
fi

words+=(${corpus_dir:+"$corpus_flag" "$corpus_dir"} "${options[@]}")
printf '%s\n' "${plan[@]}" "The recipe: ./run.sh ${words[*]}" >&2
[[ -n $dry_run ]] || exec bash "$script" "${words[@]:1}"
