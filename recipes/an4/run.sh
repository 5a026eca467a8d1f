#!/usr/bin/env bash
# Real speech: CMU AN4, trained clean and tested in NOISEX-92 noise.
. "$(dirname "$0")/../common.sh"

parse_options "$@"
download_unless_given --corpus-dir an4
download_unless_given --noise-dir noisex92
set_up

if stage 0 "download what no option gives"; then
  download
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir"
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
