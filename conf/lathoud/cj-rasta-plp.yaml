# Lathoud et al., table 2: CJ-RASTA-PLP, at the framing of the other rows.
feature_type: cj-rasta-plp
format_version: 1
sampling_rate: 8000
frame_length: 0.032
frame_shift: 0.0125
normalize: cmn
deltas: 2
