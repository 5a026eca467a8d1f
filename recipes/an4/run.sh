#!/usr/bin/env bash
# A small real task: CMU AN4, by default trained clean and tested in NOISEX-92 noise.
. "$(dirname "$0")/../common.sh"

option --task NAME "dev, two_mic, two_pass or aurora: other settings, run in exp/an4_NAME"
parse_options "$@"
noises=noisex92 rate=
case $task in
  "") ;;
  dev) default_config=an4_dev.yaml noises=everyday-noise ;;
  two_pass) default_config=an4_two_pass.yaml ;;
  aurora) default_config=an4_aurora.yaml,an4_aurora_stouten.yaml noises=everyday-noise ;;
  two_mic)
    default_config=couvreur/an4-equidistant.yaml,couvreur/an4-energies.yaml,an4_two_mic.yaml
    noises=aurora-noise rate=8000
    ;;
  *) refuse "--task takes dev, two_mic, two_pass or aurora, not '$task'." ;;
esac
recipe_dir+=${task:+/$task}
[[ -n $given_exp_dir ]] || exp_dir+=${task:+_$task}
download_unless_given --corpus-dir an4
download_unless_given --noise-dir "$noises"
set_up

if stage 0 "download what no option gives"; then
  download
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare an4 prepare "$corpus_dir" "$exp_dir" ${rate:+--sampling-rate "$rate"}
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
