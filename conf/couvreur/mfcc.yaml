# Couvreur and Ris, section 4. The back-end turns c0 into its derivative.
feature_type: plain-mfcc
format_version: 1
sampling_rate: 8000
frame_length: 0.03
