feature_type: robust
format_version: 1
suppress_noise: false
