#!/usr/bin/env bash
# Synthetic connected digits in generated noise. Needs no download.
. "$(dirname "$0")/../common.sh"

[[ -z $corpus_dir ]] || refuse "the demo makes its own speech, so it takes no --corpus-dir."
noise_dir=${noise_dir:-$exp_dir/data/noise}

if stage 1 "synthetic speech and noises, lexicon and language model"; then
  python "$root/local/demo.py" "$exp_dir"
fi

if stage 2 "noisy conditions"; then bench conditions; fi
if stage 3 "GMM/HMM, alignments and graph"; then bench align; fi
if stage 4 "features"; then bench extract; fi
if stage 5 "acoustic models"; then bench train; fi
if stage 6 "tune and decode"; then bench decode; fi
if stage 7 "score"; then bench score; fi
if stage 8 "report"; then bench report; fi
