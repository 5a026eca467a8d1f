"""The controls: Kaldi's filterbank and MFCC features, from the analysis chain that the rest use."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import torch

from frontbase.errors import blame
from frontends import streams
from frontends.batched import analysis
from frontends.batched.frontend import Differentiable
from frontends.batched.module import FeatureModule
from frontends.config import CepstralConfig, MelConfig
from frontends.dsp.mel import floored_log
from frontends.registry import register


@dataclass(frozen=True, kw_only=True)
class PlainFbankConfig(MelConfig):
    """The shared analysis options, and one more.

    Attributes:
        use_fft_mag: Filter the magnitude spectrum instead of the power spectrum.
    """

    use_fft_mag: bool = False

    @cached_property
    def filterbank(self) -> np.ndarray:
        """As in Lhotse's Fbank, a band without any bin stays at the floor."""
        return self.triangles

    def log_mel(self, samples: np.ndarray) -> np.ndarray:
        if self.use_fft_mag:
            return floored_log(self.spectrogram(samples, lambda x: np.sqrt(x) @ self.filterbank))
        return floored_log(self.band_powers(samples))


@dataclass(frozen=True, kw_only=True)
class PlainMfccConfig(PlainFbankConfig, CepstralConfig):
    """The filterbank's options and the cepstral ones."""


Config = TypeVar("Config", bound=PlainFbankConfig)


class PlainModule(FeatureModule[PlainFbankConfig]):
    def static(
        self, waves: torch.Tensor, lengths: torch.Tensor
    ) -> tuple[torch.Tensor, torch.Tensor]:
        config = self.config
        spectra = analysis.spectra(waves, lengths, config)
        bins = spectra.abs() if config.use_fft_mag else analysis.power(spectra)
        bands = bins @ analysis.like(config.filterbank, waves)
        static, silent = analysis.floored_log(bands), analysis.floored_log(0 * bands[:, 0])
        return analysis.to_output(static, config), analysis.to_output(silent, config)


class Plain(Differentiable[Config]):
    is_framewise = True

    def stream(self) -> streams.Stream:
        """For one recording in pieces: ``accept(samples)`` and ``finish()`` return ready frames."""
        config, width = self.config, self.static_dim
        with blame(self.name):
            framing = streams.framing(config, self.compute, width)
            stages = [framing, streams.postprocessing(config, width)]
        return streams.Stream(self, config.sampling_rate, stages)

    def _module(self) -> PlainModule:
        return PlainModule(self.config, self._cuts_silence)


@register
class PlainFbank(Plain[PlainFbankConfig]):
    """Log mel filterbank energies, with no noise compensation."""

    name = "plain-fbank"
    config_type = PlainFbankConfig

    @property
    def static_dim(self) -> int:
        return self.config.num_filters

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self.config.log_mel(samples)


@register
class PlainMfcc(Plain[PlainMfccConfig]):
    """Mel cepstra, c0 included, with no noise compensation."""

    name = "plain-mfcc"
    config_type = PlainMfccConfig

    @property
    def static_dim(self) -> int:
        return self.config.num_ceps

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self.config.to_output(self.config.log_mel(samples))

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        floor = floored_log(np.zeros((1, self.config.num_filters), dtype=np.float32))
        return self.compute(samples), self.config.to_output(floor)[0]
