# The demo's second baseline: what variance normalisation gains with no enhancement.
feature_type: plain-mfcc
format_version: 1
normalize: cmvn
