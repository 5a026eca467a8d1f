feature_type: paper/arma-spectrogram
format_version: 1
segment_overlap: 0.5
