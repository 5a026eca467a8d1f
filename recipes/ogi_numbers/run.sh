#!/usr/bin/env bash
# Lathoud's table on OGI Numbers.
extra_options="  --train-list FILE  utterances to train on, one a line (default: split by call number)
  --dev-list FILE    those to tune on (default: a tenth of the training list's calls)
  --test-list FILE   those to test on"
. "$(dirname "$0")/../common.sh"

if stage 1; then need --corpus-dir "the folder of OGI Numbers"; fi
if [[ -z $config && -n $noise_dir && -n $(find -L "$noise_dir" -iname 'lynx.*' 2>/dev/null) ]]; then
  configs=("$root/conf/ogi_numbers_lynx.yaml")
elif [[ -z $config ]]; then
  echo "No lynx recording is in --noise-dir, so leopard stands in for it." >&2
fi
check_options
fetch noisex92

if stage 1 "manifests, lexicon and language model"; then
  prepare ogi_numbers "$corpus_dir" "$exp_dir" ${nj:+--nj "$nj"} \
    ${train_list:+--train-list "$train_list"} ${dev_list:+--dev-list "$dev_list"} \
    ${test_list:+--test-list "$test_list"}
fi

shared_stages
