#!/usr/bin/env bash
# Ablations, and the place to tune a front-end: AN4's development speakers in everyday noise.
. "$(dirname "$0")/../common.sh"

parse_options "$@"
download_unless_given --corpus-dir an4
download_unless_given --noise-dir everyday-noise
set_up

if stage 0 "download what no option gives"; then
  download
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir"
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
