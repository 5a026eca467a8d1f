feature_type: pa-pf
format_version: 1
likelihood_exponent: 1
estimator: direct
