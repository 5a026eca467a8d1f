#!/usr/bin/env bash
# Does denoising help wav2vec2 and Whisper? LibriSpeech in real noise and measured rooms.
. "$(dirname "$0")/../common.sh"

default_config=libri/pretrained.yaml,libri/pretrained_base.yaml
option --dev-words N "the size of the development set" 500
option --test-words N "the size of each test set" 1200
peer_options gtcrn rnnoise
switch --model-cards "instead, score all of test-clean as it is, as the models' cards do"
parse_options "$@"
download_unless_given --corpus-dir librispeech
if [[ -n $model_cards ]]; then
  default_config=libri/model_cards.yaml
  recipe_dir+=/model_cards
else
  download_unless_given --noise-dir everyday-noise
  download_unless_given --room-dir rooms
fi
use_peers
set_up

if stage 0 "download what no option gives"; then
  download
  [[ -n $model_cards ]] || download_peers
fi

if stage 1 "manifests"; then
  prepare librispeech_eval "$corpus_dir" "$exp_dir" --dev-words "$dev_words" \
    --test-words "$test_words" ${model_cards:+--whole}
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 4 "each denoiser's audio"; then queue extract; fi
if stage 6 "tune each strength on development speech, and recognise"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
