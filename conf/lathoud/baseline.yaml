# Lathoud et al., section 5.1: the baseline of table 2.
feature_type: plain-mfcc
format_version: 1
sampling_rate: 8000
frame_length: 0.032
frame_shift: 0.0125
normalize: cmn
deltas: 2
use_fft_mag: true
