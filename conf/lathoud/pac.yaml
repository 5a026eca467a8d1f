# Lathoud et al., table 2: PAC, at the framing of the other rows.
feature_type: pac-mfcc
format_version: 1
sampling_rate: 8000
frame_length: 0.032
frame_shift: 0.0125
normalize: cmn
deltas: 2
