"""Any enhancer as an extractor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from frontbase.errors import InputError
from frontends.config import FlooredConfig
from frontends.dsp.mel import log_above
from frontends.enhancers.base import Enhancer
from frontends.extractor import Frontend
from frontends.samples import Array, checked_channels


class EnhancedFeatures(Frontend[FlooredConfig]):
    """robust-v2's floored log-mel analysis, of the audio that another enhancer leaves."""

    config_type = FlooredConfig

    def __init__(self, enhancer: Enhancer, name: str, config: FlooredConfig | None = None) -> None:
        super().__init__(config)
        self.enhancer = enhancer
        self.name = name
        self.is_multichannel = enhancer.max_channels > 1

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def enhance(self, samples: Array, sampling_rate: int, strength: float | None = None) -> Any:
        """As :meth:`Enhancer.enhance`."""
        return self.enhancer.enhance(samples, sampling_rate, strength)

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self._compute_with_silence(samples)[0]

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        config = self.config
        bands = config.band_powers(self.enhance(samples, config.sampling_rate, strength=1))
        mean = bands.mean(axis=0, keepdims=True, dtype=float).astype(np.float32)
        sound, silent = (log_above(own, mean, config.floor) for own in (bands, 0 * mean))
        return config.to_output(sound), config.to_output(silent)[0]

    def _checked_samples(self, samples: Array, sampling_rate: int) -> np.ndarray:
        if not self.is_multichannel:
            return super()._checked_samples(samples, sampling_rate)
        return checked_channels(samples, sampling_rate)

    def _enhancer_settings(self) -> dict[str, Any]:
        return self.enhancer._settings()


@dataclass(frozen=True)
class FeaturesOf:
    """Makes an enhancer's extractors. It stands in Lhotse's registry as a class would."""

    enhancer: Enhancer | type[Enhancer]
    name: str
    config_type = FlooredConfig

    def __call__(self, config: FlooredConfig | None = None) -> EnhancedFeatures:
        try:
            enhancer = self.enhancer() if isinstance(self.enhancer, type) else self.enhancer
        except TypeError as error:
            raise InputError(f"{error}. Give it clean, and a default for each argument.") from None
        return EnhancedFeatures(enhancer, self.name, config)
