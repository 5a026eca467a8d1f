feature_type: ar-spectrogram
format_version: 1
envelope_floor: 0
