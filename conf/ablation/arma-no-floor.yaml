feature_type: arma-spectrogram
format_version: 1
envelope_floor: 0
