# The particles all but ignore the observations, so the noise stays at its mean.
feature_type: pa-pf
format_version: 1
likelihood_exponent: 0.001
