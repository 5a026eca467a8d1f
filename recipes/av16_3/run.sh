#!/usr/bin/env bash
# Lathoud's localisation table, on AV16.3 or in a simulated room.
. "$(dirname "$0")/../common.sh"

switch --simulate "score a simulated room, which needs no corpus"
switch --word-errors "also run libri_array, which takes over an hour, in stage 6"
option --librispeech-dir DIR "its --corpus-dir (default: fetched)"
option --text-dir DIR "its books for the trigram, or none (default: fetched)"
parse_options "$@"
set_up_without_recogniser

if stage 1 "sequences and ground truth"; then
  prepare av16_3 sequences "${options[@]}" ${corpus_dir:+--corpus-dir "$corpus_dir"} \
    ${simulate:+--simulate}
fi

if stage 4 "sector activity under each weighting"; then
  prepare av16_3 activity "${options[@]}"
fi

if stage 5 "beamformed audio of the real sequences, by each of --frontends"; then
  prepare av16_3 beamform "${options[@]}"
fi

if stage 6 "word errors through this array, on simulated LibriSpeech (with --word-errors)"; then
  if [[ -n $word_errors ]]; then
    bash "$root/recipes/libri_array/run.sh" --exp-dir "$exp_dir/libri_array" --device "$device" \
      ${librispeech_dir:+--corpus-dir "$librispeech_dir"} ${text_dir:+--text-dir "$text_dir"} \
      ${noise_dir:+--noise-dir "$noise_dir"} ${room_dir:+--room-dir "$room_dir"} \
      ${nj:+--nj "$nj"} ${scheduler:+--scheduler "$scheduler"} ${mirror:+--mirror "$mirror"} \
      ${seed:+--seed "$seed"} ${redo:+--redo}
  else
    echo "Word errors through this array are in recipes/libri_array. --word-errors measures them."
  fi
fi

if stage 8 "thresholds, tracks and report"; then
  prepare av16_3 report "${options[@]}"
fi
