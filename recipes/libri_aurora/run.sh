#!/usr/bin/env bash
# An open Aurora-4: 5,000 words of LibriSpeech, in real noise and measured rooms.
. "$(dirname "$0")/../common.sh"

default_config=libri/aurora.yaml
option --test-dir DIR "where test-clean is (default: below --corpus-dir)"
option --train-sets LIST "LibriSpeech's sets to train on" train-clean-5
option --text-dir DIR "books as .txt files for the trigram, or none (default: 98 novels)"
option --lm FILE "an ARPA model, in place of the closed 5,000-word trigram"
option --lm-prune X "prune the model by relative entropy, as in 1e-7"
option --lexicon FILE "a pronouncing dictionary (default: CMUdict)"
option --paper NAME "stouten, faubel or ganapathy: test that paper's claims instead"
switch --denoisers "instead, compare robust-v2, robust-stream, GTCRN and RNNoise"
peer_options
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
download_unless_given --corpus-dir librispeech
case $paper in
  stouten | faubel) download_unless_given --noise-dir mixed-noise ;;
  *) download_unless_given --noise-dir everyday-noise ;;
esac
download_unless_given --room-dir rooms
[[ -z $lm || -z $text_dir ]] || refuse "--lm replaces the trigram of --text-dir. Give one of them."
[[ -n $lm$text_dir ]] || novels=$root/download/novels
set_up

if stage 0 "download what no option gives"; then
  # Without the novels the recipe still runs, as stage 1 says.
  [[ -z ${novels:-} ]] || prepare novels download "$novels" ${mirror:+--mirror "$mirror"} || true
  download
  [[ -z $denoisers ]] || download_peers
fi

if stage 1 "manifests, lexicon and language model"; then
  if [[ -d ${novels:-} ]]; then
    text_dir=$novels
  elif [[ -n ${novels:-} ]]; then
    echo "Warning: $novels is missing, so the trigram knows only the transcripts, and error" \
      "rates will be higher. Run stage 0, or give --text-dir." >&2
  fi
  [[ $text_dir != none ]] || text_dir=
  prepare librispeech prepare "$corpus_dir" "$exp_dir" --train-sets "$train_sets" \
    ${test_dir:+--test-dir "$test_dir"} ${lexicon:+--lexicon "$lexicon"} \
    ${text_dir:+--text-dir "$text_dir"} \
    ${lm:+--lm "$lm"} ${lm_prune:+--lm-prune "$lm_prune"} ${nj:+--nj "$nj"}
fi

if stage 2 "noisy conditions"; then
  frontbench stages mix "${options[@]}"
fi

if stage 3 "GMM/HMM, alignments and graph"; then
  frontbench stages align "${options[@]}"
fi

if stage 4 "each front-end's features"; then
  frontbench stages extract "${options[@]}"
fi

if stage 5 "an acoustic model for each front-end"; then
  frontbench stages train "${options[@]}"
fi

if stage 6 "tune on development speech, and decode"; then
  frontbench stages decode "${options[@]}"
fi

if stage 7 "word errors"; then
  frontbench stages score "${options[@]}"
fi

if stage 8 "tables and pictures"; then
  frontbench stages report "${options[@]}"
fi
