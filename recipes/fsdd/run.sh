#!/usr/bin/env bash
# Lathoud's table on real 8 kHz digits, tested on unseen speakers in rotation.
. "$(dirname "$0")/../common.sh"

folds=fold1,fold2,fold3
parse_options "$@"
download_unless_given --corpus-dir fsdd
download_unless_given --noise-dir noisex92
set_up

if stage 0 "download what no option gives"; then
  download
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare fsdd prepare "$corpus_dir" "$exp_dir"
fi

if stage 2 "noisy conditions"; then
  frontbench stages mix "${options[@]}"
fi

if stage 3 "GMM/HMM, alignments and graph"; then
  frontbench stages align "${options[@]}"
fi

if stage 4 "each front-end's features"; then
  frontbench stages extract "${options[@]}"
fi

if stage 5 "an acoustic model for each front-end"; then
  frontbench stages train "${options[@]}"
fi

if stage 6 "tune on development speech, and decode"; then
  frontbench stages decode "${options[@]}"
fi

if stage 7 "word errors"; then
  frontbench stages score "${options[@]}"
fi

if stage 8 "tables and pictures"; then
  frontbench stages report "${options[@]}"
fi
