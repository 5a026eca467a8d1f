#!/usr/bin/env bash
# Couvreur's tables on Aurora-2.
. "$(dirname "$0")/../common.sh"

if stage 1; then need --corpus-dir "the folder of Aurora-2"; fi
check_options
fetch aurora-noise

if stage 1 "manifests, lexicon and language model"; then
  prepare aurora2 "$corpus_dir" "$exp_dir" ${nj:+--nj "$nj"}
fi

shared_stages
