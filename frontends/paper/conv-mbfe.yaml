# Stouten et al., sections 3.1 and 3.3: the 66 features that MIDA then reduces.
feature_type: conv-mbfe
frame_length: 0.032
noise_estimator: edges
normalize_level: false
full_covariances: false
smoothing: true
drop_outer_bands: true
output: fbank
normalize: cmn
deltas: 2
