#!/usr/bin/env bash
# Real speech: CMU AN4, trained clean and tested in NOISEX-92 noise.
. "$(dirname "$0")/../common.sh"

check_options
fetch an4 noisex92

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir"
fi

shared_stages
