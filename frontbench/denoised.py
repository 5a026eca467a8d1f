"""The released names of three extractors, such as ``frontbench.denoised:Gtcrn`` for ``gtcrn``."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

import frontends
from frontbase.options import Range, added
from frontends.baselines.plain import PlainMfcc
from frontends.config import FlooredConfig
from frontends.enhancers import peers
from frontends.enhancers.features import EnhancedFeatures


class DenoisedMfcc(PlainMfcc, frontends.Enhancer):
    """Spectral gating by the noisereduce package with its default settings, then plain-mfcc."""

    name = "noisereduce"
    is_framewise = False
    _is_aligned = True

    def clean(self, samples: np.ndarray, sampling_rate: int) -> np.ndarray:
        return frontends.enhancer(self.name).clean(samples, sampling_rate)

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return super().compute(self.clean(samples, self.config.sampling_rate))


@dataclass(frozen=True, kw_only=True)
class _Config(FlooredConfig):
    """They were released without the floor's option."""

    dynamic_range: Annotated[float, Range(0, 200)] = added(32.0)


class _Alias(EnhancedFeatures):
    config_type = _Config

    def _enhancer_settings(self) -> dict[str, Any]:
        """None, as when they were released, so that stored features stay current."""
        return {}


class Gtcrn(_Alias):
    name, source = "gtcrn", peers.Gtcrn


class Rnnoise(_Alias):
    name, source = "rnnoise", peers.Rnnoise
