#!/usr/bin/env bash
# Faubel's table on MC-WSJ-AV, trained on WSJ0 and WSJCAM0.
. "$(dirname "$0")/../common.sh"

option --wsjcam0-dir DIR "where WSJCAM0 is"
option --wsj0-dir DIR "where WSJ0 is"
option --lexicon FILE "a pronouncing dictionary (default: CMUdict)"
switch --partial "accept a corpus whose sets are not complete"
parse_options "$@"
need 1 --corpus-dir "the folder of MC-WSJ-AV"
need 1 --wsj0-dir "the folder of WSJ0"
need 1 --wsjcam0-dir "the folder of WSJCAM0"
download_unless_given --noise-dir noisex92
set_up

if stage 0 "download what no option gives"; then
  download
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare mc_wsj_av "$corpus_dir" "$wsj0_dir" "$wsjcam0_dir" "$exp_dir" ${nj:+--nj "$nj"} \
    ${lexicon:+--lexicon "$lexicon"} ${partial:+--partial}
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
