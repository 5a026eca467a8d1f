#!/usr/bin/env bash
# Ablations, and the place to tune a front-end: AN4's development speakers in everyday noise.
. "$(dirname "$0")/../common.sh"

if stage 2; then need --noise-dir "the recordings that recipes/an4_aurora/README.md names"; fi
check_options
fetch an4

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir"
fi

shared_stages
