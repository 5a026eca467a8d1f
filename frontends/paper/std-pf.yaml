# Faubel et al., sections 3 and 4: the 13 cepstra that are then spliced and reduced by LDA.
feature_type: std-pf
normalize_level: false
full_covariances: false
likelihood_exponent: 1
estimator: direct
table_spacing: logarithmic
floor_db: 30  # The paper gives none. With known noise, the standard model does best near this.
normalize: cmvn
