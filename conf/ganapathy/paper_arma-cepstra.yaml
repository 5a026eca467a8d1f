# Ganapathy, table 2, as printed. The paper does not say which output it uses; cepstra suit a
# diagonal UBM.
feature_type: paper/arma-spectrogram
format_version: 1
sampling_rate: 8000
output: cepstra
