feature_type: paper/arma-spectrogram
format_version: 1
envelope_floor: 0.03
