"""Any enhancer as an extractor."""

from typing import Any, ClassVar

import numpy as np

from frontbase.errors import InputError
from frontends.config import FlooredConfig
from frontends.dsp.mel import log_above
from frontends.enhancers.base import Enhancer
from frontends.extractor import Frontend
from frontends.samples import Array, checked_channels


def floored_features(config: FlooredConfig, cleaned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The static features of ``cleaned`` audio (N,), and the frame for silence beside it."""
    bands = config.band_powers(cleaned)
    mean = bands.mean(axis=0, keepdims=True, dtype=float).astype(np.float32)
    sound, silent = (log_above(own, mean, config.floor) for own in (bands, 0 * mean))
    return config.to_output(sound), config.to_output(silent)[0]


class EnhancedFeatures(Frontend[FlooredConfig]):
    """robust-v2's floored log-mel analysis, of the audio that another enhancer leaves."""

    config_type = FlooredConfig
    #: A subclass names its enhancer, or a class that makes one.
    source: ClassVar[Enhancer | type[Enhancer]]

    def __init__(self, config: FlooredConfig | None = None) -> None:
        super().__init__(config)
        try:
            self.enhancer = self.source() if isinstance(self.source, type) else self.source
        except TypeError as error:
            raise InputError(f"{error}. Give it clean, and a default for each argument.") from None
        self.is_multichannel = self.enhancer.max_channels > 1

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def enhance(self, samples: Array, sampling_rate: int, strength: float | None = None) -> Any:
        """As :meth:`Enhancer.enhance`."""
        return self.enhancer.enhance(samples, sampling_rate, strength)

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cleaned = self.enhance(samples, self.config.sampling_rate, strength=1)
        return floored_features(self.config, cleaned)

    def _checked_samples(self, samples: Array, sampling_rate: int) -> np.ndarray:
        if not self.is_multichannel:
            return super()._checked_samples(samples, sampling_rate)
        return checked_channels(samples, sampling_rate)

    def _enhancer_settings(self) -> dict[str, Any]:
        return self.enhancer._settings()


def features_of(enhancer: Enhancer | type[Enhancer], called: str) -> type[EnhancedFeatures]:
    """The class of an enhancer's extractors. Like any of Lhotse's, it takes only a config."""

    class Features(EnhancedFeatures):
        name, source = called, enhancer

        def __reduce__(self) -> tuple[Any, ...]:
            """Workers cannot import this class."""
            return _rebuilt, (self.enhancer, self.name, self.config)

    return Features


def _rebuilt(enhancer: Enhancer, name: str, config: FlooredConfig) -> EnhancedFeatures:
    return features_of(enhancer, name)(config)
