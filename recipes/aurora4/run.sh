#!/usr/bin/env bash
# Ganapathy's and Stouten's tables on Aurora-4.
. "$(dirname "$0")/../common.sh"

default_config=aurora4_ganapathy.yaml,aurora4_stouten.yaml
option --wsj0-dir DIR "where WSJ0 is"
option --lexicon FILE "a pronouncing dictionary (default: CMUdict)"
option --lm-prune X "the trigram's pruning threshold (default: 1e-7, or more if it stays too large)"
switch --partial "accept a corpus whose sets are not complete"
option --paper NAME "ganapathy or stouten: only that paper's table"
parse_options "$@"
declare -A model_of=([ganapathy]=trigram [stouten]=bigram)
case $paper in
  "") ;;
  ganapathy | stouten) default_config=aurora4_$paper.yaml recipe_dir+=/$paper ;;
  *) refuse "--paper takes ganapathy or stouten, not '$paper'." ;;
esac
[[ -z $paper || -n $config ]] || needs=${model_of[$paper]}
need 1 --corpus-dir "the folder of Aurora-4"
need 1 --wsj0-dir "the folder of WSJ0, for transcripts and language models"
set_up

if stage 1 "manifests, lexicon and language model"; then
  prepare aurora4 "$corpus_dir" "$wsj0_dir" "$exp_dir" ${nj:+--nj "$nj"} \
    ${lm_prune:+--lm-prune "$lm_prune"} ${lexicon:+--lexicon "$lexicon"} ${partial:+--partial} \
    ${needs:+--needs "$needs"}
fi

# Some copies of WSJ0 have only one of the two language models.
models=("$exp_dir"/data/*gram.arpa)
if [[ -z $paper$config && ${#models[@]} -eq 1 && -f ${models[0]} ]]; then
  for name in "${!model_of[@]}"; do
    if [[ -f $exp_dir/data/${model_of[$name]}.arpa ]]; then
      default_config=aurora4_$name.yaml
    else
      echo "Warning: skipping --paper $name, as stage 1 found no ${model_of[$name]}." >&2
    fi
  done
  stage=$((stage > 2 ? stage : 2))
  set_up
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
