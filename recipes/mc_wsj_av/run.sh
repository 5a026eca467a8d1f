#!/usr/bin/env bash
# Faubel's table on MC-WSJ-AV, trained on WSJ0 and WSJCAM0.
extra_options="  --wsjcam0-dir DIR  where WSJCAM0 is
  --wsj0-dir DIR     where WSJ0 is
  --lexicon FILE     a pronouncing dictionary (default: CMUdict)
  --partial          accept a corpus whose sets are not complete"
. "$(dirname "$0")/../common.sh"

if stage 1; then
  need --corpus-dir "the folder of MC-WSJ-AV"
  need --wsj0-dir "the folder of WSJ0"
  need --wsjcam0-dir "the folder of WSJCAM0"
fi
check_options
fetch noisex92

if stage 1 "manifests, lexicon and language model"; then
  prepare mc_wsj_av "$corpus_dir" "$wsj0_dir" "$wsjcam0_dir" "$exp_dir" ${nj:+--nj "$nj"} \
    ${lexicon:+--lexicon "$lexicon"} ${partial:+--partial}
fi

shared_stages
