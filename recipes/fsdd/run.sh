#!/usr/bin/env bash
# Lathoud's table on real 8 kHz digits, tested on unseen speakers in rotation.
. "$(dirname "$0")/../common.sh"

folds=fold1,fold2,fold3
if stage 1; then need --corpus-dir "a clone of the Free Spoken Digit Dataset"; fi
check_options
fetch noisex92

if stage 1 "manifests, lexicon and language model"; then
  prepare fsdd "$corpus_dir" "$exp_dir"
fi

shared_stages
