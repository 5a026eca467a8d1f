# Read speech has too few pauses to fill the quietest quarter of its frames; see docs/faubel.md.
feature_type: pa-pf
format_version: 1
noise_share: 0.08
