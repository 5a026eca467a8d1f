# Ganapathy, table 2. The paper does not say which output it uses; cepstra suit a diagonal UBM.
feature_type: paper/arma-spectrogram-v2
format_version: 1
sampling_rate: 8000
output: cepstra
# The preset's own bands up to 3.5 kHz, with as many poles a band.
num_filters: 30
high_freq: 3724
tdlp_order: 23
