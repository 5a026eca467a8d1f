# Ganapathy, sections 2.2 and 3: AR of table 1.
feature_type: ar-spectrogram
output: modulation
segment_overlap: 0
envelope_floor: 0
