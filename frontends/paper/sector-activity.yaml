# Lathoud et al., section 4: w_POST of table 1.
feature_type: sector-activity
frame_shift: 0.016
fitted_frames: 0
em_iterations: 5000
em_tolerance: 1.0e-5
