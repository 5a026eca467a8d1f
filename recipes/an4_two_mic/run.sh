#!/usr/bin/env bash
# Couvreur's tables on CMU AN4: two simulated microphones, a located and a diffuse noise.
. "$(dirname "$0")/../common.sh"

check_options
fetch an4 aurora-noise

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir" --sampling-rate 8000
fi

shared_stages
