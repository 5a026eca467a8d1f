# Stouten et al., section 3.4: the Advanced Front-End; the inner 22 of 24 mel bands.
feature_type: afe
format_version: 1
frame_length: 0.032
num_filters: 22
low_freq: 93.967
high_freq: 6826.763
output: fbank
