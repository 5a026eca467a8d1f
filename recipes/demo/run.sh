#!/usr/bin/env bash
# Synthetic connected digits in generated noise. Needs no download.
. "$(dirname "$0")/../common.sh"

[[ -z $corpus_dir ]] || refuse "the demo makes its own speech, so it takes no --corpus-dir."
noise_dir=${noise_dir:-$exp_dir/data/noise}
check_options

if stage 1 "synthetic speech and noises, lexicon and language model"; then
  python -P -m frontbench demo --exp-dir "$exp_dir" --prepare-only
fi

shared_stages
