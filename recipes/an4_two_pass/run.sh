#!/usr/bin/env bash
# Faubel's table on CMU AN4: particle filters before and after speaker adaptation.
. "$(dirname "$0")/../common.sh"

check_options
fetch an4 noisex92

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir"
fi

shared_stages
