feature_type: paper/arma-spectrogram
format_version: 1
normalize_gain: false
