# Ganapathy, table 2: MFCC with MVA processing.
feature_type: plain-mfcc
format_version: 1
sampling_rate: 8000
normalize: mva
