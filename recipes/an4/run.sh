#!/usr/bin/env bash
# Real speech: CMU AN4, trained clean and tested in NOISEX-92 noise.
mirror=
extra_options="  --mirror URL       download from here instead of the public sites"
. "$(dirname "$0")/../common.sh"

# Only what was not given as an option is downloaded.
given_corpus=$corpus_dir given_noise=$noise_dir
corpus_dir=${corpus_dir:-$root/download/an4}
noise_dir=${noise_dir:-$root/download/noisex92}

if stage 0 "get the corpus and the noises"; then
  status=0 # Try both, so that an offline user learns at once all there is to fetch.
  [[ -n $given_corpus ]] ||
    python "$root/local/an4.py" download "$corpus_dir" ${mirror:+--mirror "$mirror"} || status=1
  [[ -n $given_noise ]] ||
    python "$root/local/noisex.py" "${configs[0]}" "$noise_dir" ${mirror:+--mirror "$mirror"} || status=1
  ((status == 0)) || exit 1
fi

if stage 1 "manifests, lexicon and language model"; then
  python "$root/local/an4.py" prepare "$corpus_dir" "$exp_dir"
fi

shared_stages
