"""``robust``."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import torch

from frontends.config import OutputConfig
from frontends.dsp.mel import FLOOR
from frontends.dsp.segments import CrossFade, segment_starts
from frontends.dsp.spectrum import fft_size
from frontends.extractor import Frontend
from frontends.options import Range
from frontends.registry import register
from frontends.robust import bands
from frontends.robust.network import WEIGHTS, load_network

#: Longer audio is taken in segments of this many seconds, each with its own noise and level.
_SEGMENT_SECONDS, _OVERLAP = 8.0, 0.25


@dataclass(frozen=True, kw_only=True)
class RobustConfig(OutputConfig):
    """The two stages; neither needs tuning.

    Attributes:
        suppress_noise: Apply the network's gains.
        dynamic_range: Each band is floored this many dB under its mean power.
    """

    suppress_noise: bool = True
    dynamic_range: Annotated[float, Range(0, 200)] = 32.0

    @property
    def floor(self) -> float:
        return 10 ** (-self.dynamic_range / 10)


@register
class Robust(Frontend[RobustConfig]):
    """Noise suppression by a small trained network, then a floor that hides what is left."""

    name = "robust"
    config_type = RobustConfig

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def _compute(self, samples: np.ndarray) -> np.ndarray:
        return self.config.to_output(self._joined_log_mel(samples))

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        config, log_mel = self.config, self._joined_log_mel(samples)
        mean_power = np.exp(log_mel).mean(axis=0, keepdims=True)
        floor = np.log(config.floor * mean_power + FLOOR)
        return config.to_output(log_mel), config.to_output(floor)[0]

    def _joined_log_mel(self, samples: np.ndarray) -> np.ndarray:
        config = self.config
        power = config.spectrogram(samples, lambda power: power)
        size = min(len(power), round(_SEGMENT_SECONDS / config.frame_shift))
        joined = CrossFade(len(power), size, config.num_filters)
        for start in segment_starts(len(power), size, _OVERLAP):
            joined.add(start, self._log_mel(power[start : start + size]))
        return joined.result()

    def _log_mel(self, power: np.ndarray) -> np.ndarray:
        config = self.config
        if config.suppress_noise:
            grid = (fft_size(config.window_size), config.sampling_rate)
            ratios = torch.from_numpy(bands.network_input(power @ bands.filterbank(*grid)))
            gains = load_network(WEIGHTS)(ratios[None])[0].exp()
            spreading = bands.spreading(*grid)
            power = power * (gains.numpy()[:, : len(spreading)] @ spreading)
        speech = power @ config.filterbank
        return np.log(speech + (config.floor * speech.mean(axis=0) + FLOOR))
