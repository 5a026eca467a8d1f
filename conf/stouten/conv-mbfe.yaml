# Stouten et al., sections 3.1 and 3.3.
feature_type: conv-mbfe
format_version: 1
frame_length: 0.032
noise_estimator: edges
smoothing: true
drop_outer_bands: true
output: fbank
