#!/usr/bin/env bash
# Lathoud's localisation table, on AV16.3 or in a simulated room.
. "$(dirname "$0")/../common.sh"

switch --simulate "score a simulated room, which needs no corpus"
parse_options "$@"
set_up_without_recogniser

if stage 1 "sequences and ground truth"; then
  prepare av16_3 sequences "${options[@]}" ${corpus_dir:+--corpus-dir "$corpus_dir"} \
    ${simulate:+--simulate}
fi

if stage 4 "sector activity under each weighting"; then
  prepare av16_3 activity "${options[@]}"
fi

if stage 8 "thresholds, tracks and report"; then
  prepare av16_3 report "${options[@]}"
fi
