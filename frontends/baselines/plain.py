"""The controls: Kaldi's filterbank and MFCC features, from the analysis chain that the rest use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from frontends.config import CepstralConfig, MelConfig
from frontends.dsp.mel import floored_log
from frontends.extractor import Frontend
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


@register
class PlainFbank(Frontend[PlainFbankConfig]):
    """Log mel filterbank energies, with no noise compensation."""

    name = "plain-fbank"
    config_type = PlainFbankConfig
    is_framewise = True

    @property
    def static_dim(self) -> int:
        return self.config.num_filters

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        return self.config.log_mel(samples)


@register
class PlainMfcc(Frontend[PlainMfccConfig]):
    """Mel cepstra, c0 included, with no noise compensation."""

    name = "plain-mfcc"
    config_type = PlainMfccConfig
    is_framewise = True

    @property
    def static_dim(self) -> int:
        return self.config.num_ceps

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        return self.config.to_output(self.config.log_mel(samples))

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        floor = floored_log(np.zeros((1, self.config.num_filters), dtype=np.float32))
        return self._compute(samples), self.config.to_output(floor)[0]
