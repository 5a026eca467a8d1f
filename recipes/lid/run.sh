#!/usr/bin/env bash
# Ganapathy's language identification, on real or simulated radio channels.
. "$(dirname "$0")/../common.sh"

option --table FILE "file, language and channel of each recording, in place of a tree"
option --rats-dir DIR "where RATS LID is; the settings are then lid_paper.yaml"
parse_options "$@"
if [[ -n $rats_dir ]]; then
  table=$exp_dir/rats.csv
  default_config=lid_paper.yaml
fi
corpus_dir=${table:-$corpus_dir}
need 1 --corpus-dir "a <language>/<speaker>/audio tree; or give --table or --rats-dir"
set_up_without_recogniser

if stage 1 "recordings, split by speaker"; then
  [[ -z $rats_dir ]] || prepare rats "$rats_dir" "$table"
  frontbench lid recordings "${options[@]}" --corpus "$corpus_dir"
fi

if stage 2 "segments of each duration and channel"; then queue segments; fi
if stage 4 "each front-end's features"; then queue features; fi
if stage 5 "background models, i-vector extractors and classifiers"; then queue models; fi
if stage 6 "language scores"; then queue scores; fi
if stage 8 "equal error rates"; then queue report; fi
run_queued lid --paper "$root/conf/tables/ganapathy2.yaml"
