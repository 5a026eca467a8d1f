# Ganapathy, table 1: ETSI's advanced front-end, with the standard's band split at 16 kHz.
feature_type: afe
format_version: 1
split_bands: true
