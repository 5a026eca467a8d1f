#!/usr/bin/env bash
# An open Aurora-4: 5,000 words of LibriSpeech, in real noise and measured rooms.
. "$(dirname "$0")/../common.sh"
. "$root/recipes/libri.sh"

default_config=libri/aurora.yaml
task_options
option --paper NAME "stouten, faubel or ganapathy: test that paper's claims instead"
switch --denoisers "instead, compare our neural denoisers, GTCRN and RNNoise"
peer_options gtcrn rnnoise
parse_options "$@"
case $paper in
  "") ;;
  stouten | faubel | ganapathy) default_config=libri/$paper.yaml recipe_dir+=/$paper ;;
  lathoud | couvreur) refuse "that paper has another stand-in. Run ./run.sh paper $paper." ;;
  *) refuse "--paper takes stouten, faubel or ganapathy, not '$paper'." ;;
esac
if [[ -n $denoisers ]]; then
  [[ -z $paper ]] || refuse "--denoisers and --paper are different runs. Give one of them."
  default_config=libri/denoisers.yaml
  recipe_dir+=/denoisers
  use_peers
fi
case $paper in
  stouten | faubel) task_sources mixed-noise ;;
  *) task_sources everyday-noise ;;
esac
set_up

if stage 0 "download what no option gives"; then
  download_task
  [[ -z $denoisers ]] || download_peers
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare_task
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
