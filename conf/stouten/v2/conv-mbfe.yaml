# Our variant, with the analysis and smoothing of Stouten et al., section 3.1.
feature_type: conv-mbfe
format_version: 1
frame_length: 0.032
noise_share: 0.08  # The default quarter holds weak speech too, as read speech has few pauses.
smoothing: true
drop_outer_bands: true
output: fbank
