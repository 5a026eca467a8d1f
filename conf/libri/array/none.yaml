# The floored log-mel analysis that follows every enhancer, of the first microphone as it is.
feature_type: robust
format_version: 1
suppress_noise: false
