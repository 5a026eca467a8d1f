feature_type: paper/arma-spectrogram
format_version: 1
output: cepstra
