#!/usr/bin/env bash
# What do several microphones gain? LibriSpeech through AV16.3's array, and a measured pair.
. "$(dirname "$0")/../common.sh"
. "$root/recipes/libri.sh"

default_config=libri/array.yaml,libri/array_tdnn.yaml,libri/array_base.yaml
task_options
option --dev-words N "the size of the development set" 300
option --test-words N "the size of each test set" 1200
parse_options "$@"
task_sources everyday-noise
needed_extras=pretrained,wpe
set_up

if stage 0 "download what no option gives"; then
  download_task
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare_task --dev-words "$dev_words" --test-words "$test_words"
fi

if stage 2 "the array's recordings"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each system's audio and features"; then queue extract; fi
if stage 5 "one TDNN for all systems"; then queue train; fi
if stage 6 "tune on development speech, and recognise"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
