# Ganapathy, table 2. The paper does not say which output it uses; cepstra suit a diagonal UBM.
feature_type: arma-spectrogram
format_version: 1
sampling_rate: 8000
envelope_floor: 0
