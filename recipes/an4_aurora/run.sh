#!/usr/bin/env bash
# Aurora-4's design on CMU AN4: six noises, two microphones, clean and multi-condition training.
config=an4_aurora.yaml,an4_aurora_stouten.yaml
. "$(dirname "$0")/../common.sh"

if stage 2; then need --noise-dir "six recordings, which recipes/an4_aurora/README.md names"; fi
check_options
fetch an4

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir"
fi

shared_stages
