# Lathoud et al., sections 5.1-5.4: POSTFILT of table 2.
feature_type: postfilt
sampling_rate: 8000
frame_length: 0.032
frame_shift: 0.0125
normalize: cmn
deltas: 2
em_iterations: 5000
em_tolerance: 1.0e-5
