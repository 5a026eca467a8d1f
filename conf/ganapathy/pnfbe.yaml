# Ganapathy, table 1: power-normalised filterbank energies.
feature_type: pncc
format_version: 1
output: fbank
