"""``mbfe`` and ``conv-mbfe``, and the sessions that let them learn from a run of utterances."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from lhotse.cut import Cut

from frontbase.errors import blame
from frontends.extractor import Array
from frontends.prior.enhancer import PriorEnhancer
from frontends.prior.observation import Observation
from frontends.registry import register
from frontends.stouten.config import ConvMbfeConfig, MbfeConfig
from frontends.stouten.enhancement import Enhancement


@register
class Mbfe(PriorEnhancer[MbfeConfig]):
    """The MMSE estimate of clean speech, from a clean-speech GMM combined with a noise model."""

    name = "mbfe"
    config_type = MbfeConfig

    def session(self, cuts: Iterable[Cut] = ()) -> "Session":
        """Start a run of utterances that share a microphone and a kind of noise.

        Args:
            cuts: The noise variance is pooled over these. Without any, each utterance has its own.
        """
        variances = [self._observe(sound).noise_variances() for sound in self._sounds(cuts)]
        pooled = np.sort(variances, axis=0).mean(axis=0) if variances else None
        with blame(self.name):
            return Session(self, Enhancement(self._model_config, self._speech, pooled))

    def _enhance(self, observation: Observation) -> np.ndarray:
        return Enhancement(self._model_config, self._speech)(observation)

    def _denoise(self, observation: Observation) -> np.ndarray:
        enhancement = Enhancement(replace(self._model_config, smoothing=False), self._speech)
        clean = enhancement(observation)
        return clean + enhancement.channel.value


@register
class ConvMbfe(Mbfe):
    """MBFE that also estimates the channel, and removes it."""

    name = "conv-mbfe"
    config_type = ConvMbfeConfig


class _Continuing(Mbfe):
    """An extractor with a memory, which must therefore never be handed to Lhotse."""

    def __init__(self, extractor: Mbfe, enhancement: Enhancement) -> None:
        super().__init__(extractor.config)
        self._extractor = extractor
        self._enhancement = enhancement

    def compute(self, samples: np.ndarray) -> np.ndarray:
        if not samples.any():  # Nothing but digital silence, which must leave the channel alone.
            return self._extractor.compute(samples)
        return super().compute(samples)

    def _enhance(self, observation: Observation) -> np.ndarray:
        return self._enhancement(observation)


class Session:
    """Unlike an extractor's, its features depend on the utterances that came before."""

    def __init__(self, extractor: Mbfe, enhancement: Enhancement) -> None:
        self._extractor, self._enhancement = _Continuing(extractor, enhancement), enhancement

    def extract(self, samples: Array, sampling_rate: int) -> Any:
        """The next utterance's features, as the extractor's ``extract`` returns them."""
        return self._extractor.extract(samples, sampling_rate)

    def change_microphone(self) -> None:
        """Estimate the channel afresh from the next utterance on. The noise variance stays."""
        self._enhancement.forget_channel()

    @property
    def channel(self) -> np.ndarray:
        """The channel estimate in log power, for each of the prior's bands; 0 for ``mbfe``."""
        return self._enhancement.channel.value.copy()
