"""Yardsticks from outside the papers: a general-purpose waveform denoiser, then plain features."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
import torch

from frontbench import peers
from frontends.baselines.plain import PlainMfcc
from frontends.config import OutputConfig
from frontends.enhancers.neural.config import NeuralConfig
from frontends.enhancers.neural.floors import log_above
from frontends.extractor import Frontend


class DenoisedMfcc(PlainMfcc):
    """Spectral gating by the noisereduce package with its default settings, then plain-mfcc."""

    name = "noisereduce"
    is_framewise = False

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return super().compute(peers.noisereduce(samples, self.config.sampling_rate))


class _Floored(Frontend[OutputConfig]):
    """robust-v2's features with another denoiser. The floor is the same, so only that differs."""

    config_type = OutputConfig
    denoise: ClassVar[Callable[[np.ndarray, int], np.ndarray]]

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        config, floor = self.config, NeuralConfig().floor
        cleaned = type(self).denoise(samples, config.sampling_rate)
        bands = torch.from_numpy(config.band_powers(cleaned))
        mean = bands.mean(dim=0, keepdim=True)
        sound, silent = (log_above(own, mean, floor).numpy() for own in (bands, 0 * mean))
        return config.to_output(sound), config.to_output(silent)[0]


class Gtcrn(_Floored):
    name = "gtcrn"
    denoise = peers.gtcrn


class Rnnoise(_Floored):
    name = "rnnoise"
    denoise = peers.rnnoise
