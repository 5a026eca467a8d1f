#!/usr/bin/env bash
# Synthetic connected digits in generated noise. Needs no download.
. "$(dirname "$0")/../common.sh"

parse_options "$@"
[[ -z $corpus_dir ]] || refuse "the demo makes its own speech, so it takes no --corpus-dir."
noise_dir=${noise_dir:-$exp_dir/data/noise}
set_up

if stage 1 "synthetic speech and noises, lexicon and language model"; then
  frontbench demo --exp-dir "$exp_dir" --prepare-only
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
