# Ganapathy, section 3: modulation features, and no floor under the envelopes.
feature_type: arma-spectrogram
format_version: 1
output: modulation
envelope_floor: 0
