#!/usr/bin/env bash
# Lathoud's table on OGI Numbers.
. "$(dirname "$0")/../common.sh"

option --train-list FILE "utterances to train on, one a line (default: split by call number)"
option --dev-list FILE "those to tune on (default: a tenth of the training list's calls)"
option --test-list FILE "those to test on"
parse_options "$@"
need 1 --corpus-dir "the folder of OGI Numbers"
if [[ -z $config && -n $noise_dir && -n $(find -L "$noise_dir" -iname 'lynx.*' 2>/dev/null) ]]; then
  default_config=ogi_numbers_lynx.yaml
elif [[ -z $config ]]; then
  echo "No lynx recording is in --noise-dir, so leopard stands in for it." >&2
fi
download_unless_given --noise-dir noisex92
set_up

if stage 0 "download what no option gives"; then
  download
fi

if stage 1 "manifests, lexicon and language model"; then
  prepare ogi_numbers "$corpus_dir" "$exp_dir" ${nj:+--nj "$nj"} \
    ${train_list:+--train-list "$train_list"} ${dev_list:+--dev-list "$dev_list"} \
    ${test_list:+--test-list "$test_list"}
fi

if stage 2 "noisy conditions"; then queue mix; fi
if stage 3 "GMM/HMM, alignments and graph"; then queue align; fi
if stage 4 "each front-end's features"; then queue extract; fi
if stage 5 "an acoustic model for each front-end"; then queue train; fi
if stage 6 "tune on development speech, and decode"; then queue decode; fi
if stage 7 "word errors"; then queue score; fi
if stage 8 "tables and pictures"; then queue report; fi
run_queued stages
