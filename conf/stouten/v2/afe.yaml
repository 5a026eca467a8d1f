# Stouten et al., section 3.4: the Advanced Front-End's log mel bands, without the lowest. The highest
# stays, since it alone covers 6.3 to 8 kHz.
feature_type: afe
format_version: 1
split_bands: true
num_filters: 22
low_freq: 124.08
output: fbank
