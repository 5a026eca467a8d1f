#!/usr/bin/env bash
# Lathoud's localisation table, on AV16.3 or in a simulated room.
own_stages=1
extra_options="  --simulate         score a simulated room, which needs no corpus"
. "$(dirname "$0")/../common.sh"

# stage 1 "sequences and ground truth"
# stage 4 "sector activity under each weighting"
# stage 8 "thresholds, tracks and report"
with_options prepare av16_3 ${corpus_dir:+--corpus-dir "$corpus_dir"} ${simulate:+--simulate}
