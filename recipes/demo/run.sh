#!/usr/bin/env bash
# Synthetic connected digits in generated noise. Needs no download.
. "$(dirname "$0")/../common.sh"

parse_options "$@"
[[ -z $corpus_dir ]] || refuse "the demo makes its own speech, so it takes no --corpus-dir."
noise_dir=${noise_dir:-$exp_dir/data/noise}
set_up

if stage 1 "synthetic speech and noises, lexicon and language model"; then
  frontbench demo --exp-dir "$exp_dir" --prepare-only
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages

! stage 8 || cat <<EOF

Next, real speech in noise:   ./run.sh an4
Or a paper's table:           ./run.sh paper --help
Or clean a recording:         $venv/bin/frontbench enhance robust-v2 in.wav out.wav
EOF
