# Sourced after common.sh by the recipes that train on LibriSpeech: their stages 0 and 1.

task_options() {
  option --test-dir DIR "where test-clean is (default: below --corpus-dir)"
  option --train-sets LIST "LibriSpeech's sets to train on" train-clean-5
  option --text-dir DIR "books as .txt files for the trigram, or none (default: 98 novels)"
  option --lm FILE "an ARPA model, in place of the closed 5,000-word trigram"
  option --lm-prune X "prune the model by relative entropy, as in 1e-7"
  option --lexicon FILE "a pronouncing dictionary (default: CMUdict)"
}

# task_sources NOISES: choose what stage 0 fetches, unless an option gives it.
task_sources() {
  download_unless_given --corpus-dir librispeech
  download_unless_given --noise-dir "$1"
  download_unless_given --room-dir rooms
  [[ -z $lm || -z $text_dir ]] || refuse "--lm replaces the trigram of --text-dir. Give one of them."
  [[ -n $lm$text_dir ]] || novels=$root/download/novels
}

download_task() {
  # Without the novels the recipe still runs, as stage 1 says.
  [[ -z ${novels:-} ]] || prepare novels download "$novels" ${mirror:+--mirror "$mirror"} || true
  download
}

# prepare_task [ARGUMENTS...]: these go to local/librispeech.py too.
prepare_task() {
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
    ${lm:+--lm "$lm"} ${lm_prune:+--lm-prune "$lm_prune"} ${nj:+--nj "$nj"} "$@"
}
