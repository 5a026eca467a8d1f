#!/usr/bin/env bash
# A released name, kept as an alias.
exec bash "$(dirname "$0")/../an4/run.sh" --task dev "$@"
