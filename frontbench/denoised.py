"""A yardstick from outside the papers: a general-purpose waveform denoiser, then plain MFCC."""

import numpy as np

from frontbench import peers
from frontends.baselines.plain import PlainMfcc


class DenoisedMfcc(PlainMfcc):
    """Spectral gating by the noisereduce package with its default settings, then plain-mfcc."""

    name = "noisereduce"
    is_framewise = False

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        return super()._compute(peers.noisereduce(samples, self.config.sampling_rate))
