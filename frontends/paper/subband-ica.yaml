# Couvreur and Ris, sections 3 and 4. Set model to the acoustic model that is to steer it.
feature_type: subband-ica
sampling_rate: 8000
frame_length: 0.03
rectify_bins: false
variety_weight: 0
num_starts: 1
iterations: 12
