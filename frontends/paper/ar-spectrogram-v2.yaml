# Ganapathy, sections 2.2 and 3: AR of table 1. It is arma-spectrogram-v2 without the MA part.
feature_type: ar-spectrogram
output: modulation
segment_overlap: 0
envelope_floor: 0
segment_padding: 0.5
dither: 1
# At 16 kHz, these edges put the centres at 250 to 6,500 Hz.
num_filters: 39
mel_scale: slaney
low_freq: 182.5
high_freq: -1031
band_width: 1
tdlp_order: 30
exponent: 0.1
