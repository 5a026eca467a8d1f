#!/usr/bin/env bash
# Ganapathy's and Stouten's tables on Aurora-4.
config=aurora4_ganapathy.yaml,aurora4_stouten.yaml
extra_options="  --wsj0-dir DIR     where WSJ0 is
  --lexicon FILE     a pronouncing dictionary (default: CMUdict)
  --partial          accept a corpus whose sets are not complete"
. "$(dirname "$0")/../common.sh"

if stage 1; then
  need --corpus-dir "the folder of Aurora-4"
  need --wsj0-dir "the folder of WSJ0, for transcripts and language models"
fi
check_options

if stage 1 "manifests, lexicon and language model"; then
  prepare aurora4 "$corpus_dir" "$wsj0_dir" "$exp_dir" ${nj:+--nj "$nj"} \
    ${lexicon:+--lexicon "$lexicon"} ${partial:+--partial}
fi

shared_stages
