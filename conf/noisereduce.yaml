# A modern yardstick: a waveform denoiser from PyPI, then plain-mfcc. Needs the noisereduce extra.
feature_type: frontbench.denoised:DenoisedMfcc
