# Ganapathy, sections 2.2 and 3: ARMA of table 1.
feature_type: arma-spectrogram
output: modulation
segment_overlap: 0
envelope_floor: 0
ma_estimator: ma-first
