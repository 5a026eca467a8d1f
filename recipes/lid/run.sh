#!/usr/bin/env bash
# Ganapathy's language identification, on real or simulated radio channels.
own_stages=1
extra_options="  --table FILE       file, language and channel of each recording, in place of a tree
  --rats-dir DIR     where RATS LID is; the config then defaults to lid_paper.yaml"
. "$(dirname "$0")/../common.sh"

if [[ -n ${rats_dir:-} ]]; then
  table=$exp_dir/rats.csv
  [[ -n $config ]] || configs=("$root/conf/lid_paper.yaml")
fi
corpus=${table:-$corpus_dir}

if stage 1 "recordings, split by speaker"; then
  [[ -n $corpus ]] || refuse "give --corpus-dir (a <language>/<speaker>/audio tree), --table or --rats-dir."
  [[ -z ${rats_dir:-} ]] || prepare rats "$rats_dir" "$table"
fi

# stage 2 "segments of each duration and channel"
# stage 4 "features"
# stage 5 "background models, i-vector extractors and classifiers"
# stage 6 "scores"
# stage 8 "report"
with_options python -P -m frontbench lid ${corpus:+--corpus "$corpus"}
