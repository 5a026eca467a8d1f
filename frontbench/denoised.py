"""A yardstick from outside the papers: a general-purpose waveform denoiser, then plain MFCC."""

import numpy as np

from frontends.baselines.plain import PlainMfcc
from frontends.errors import optional_module


class DenoisedMfcc(PlainMfcc):
    """Spectral gating by the noisereduce package with its default settings, then plain-mfcc."""

    name = "noisereduce"
    is_framewise = False

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        denoiser = optional_module("noisereduce", "noisereduce")
        cleaned = denoiser.reduce_noise(samples, self.config.sampling_rate)
        return super()._compute(cleaned.astype(np.float32))
