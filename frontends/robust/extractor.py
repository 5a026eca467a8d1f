"""``robust``."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frontends.config import FlooredConfig
from frontends.dsp.gains import Gains
from frontends.dsp.mel import log_above
from frontends.dsp.segments import CrossFade, segment_starts
from frontends.dsp.spectrum import fft_size, num_frames
from frontends.enhancers.gains import GainEnhancer
from frontends.registry import register
from frontends.robust import bands
from frontends.robust.inference import gain_function
from frontends.robust.network import WEIGHTS

#: Longer audio is taken in segments of this many seconds, each with its own noise and level.
_SEGMENT_SECONDS, _OVERLAP = 8.0, 0.25


@dataclass(frozen=True, kw_only=True)
class RobustConfig(FlooredConfig):
    """The two stages; neither needs tuning.

    Attributes:
        suppress_noise: Apply the network's gains.
    """

    suppress_noise: bool = True


@register
class Robust(GainEnhancer[RobustConfig]):
    """Noise suppression by a small trained network, then a floor that hides what is left."""

    name = "robust"
    config_type = RobustConfig

    @property
    def static_dim(self) -> int:
        return self.config.output_dim

    def compute(self, samples: np.ndarray) -> np.ndarray:
        return self.config.to_output(self._joined_log_mel(samples))

    def _compute_with_silence(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        config, log_mel = self.config, self._joined_log_mel(samples)
        mean_power = np.exp(log_mel).mean(axis=0, keepdims=True)
        floor = log_above(0 * mean_power, mean_power, config.floor)
        return config.to_output(log_mel), config.to_output(floor)[0]

    def _gains(self, samples: np.ndarray) -> Gains:
        """The network's alone: the floor serves a recogniser that was trained with it."""
        config = self.config
        frequencies = config.bin_frequencies
        shares = self._in_segments(samples, self._speech_shares, len(frequencies))
        return Gains(np.sqrt(shares), frequencies, config.frame_shift)

    def _joined_log_mel(self, samples: np.ndarray) -> np.ndarray:
        return self._in_segments(samples, self._log_mel, self.config.num_filters)

    def _in_segments(
        self, samples: np.ndarray, work: Callable[[np.ndarray], np.ndarray], width: int
    ) -> np.ndarray:
        """What ``work`` makes of each segment's power spectra, cross-faded: (frames, width)."""
        config = self.config
        length = num_frames(len(samples), config.hop)
        size = min(length, round(_SEGMENT_SECONDS / config.frame_shift))
        joined = CrossFade(length, size, width)
        power, analysed = np.zeros((0, len(config.filterbank)), np.float32), 0
        for start in segment_starts(length, size, _OVERLAP):
            new = config.spectrogram(samples, lambda power: power, slice(analysed, start + size))
            power = np.vstack([power[len(new) :], new]) if analysed else new
            analysed = start + size
            joined.add(start, work(power))
        return joined.result()

    def _speech_shares(self, power: np.ndarray) -> np.ndarray:
        """Of each bin's power, (frames, bins)."""
        config = self.config
        if not config.suppress_noise:
            return np.ones_like(power)
        grid = (fft_size(config.window_size), config.sampling_rate)
        gains = gain_function(WEIGHTS)(bands.network_input(power @ bands.filterbank(*grid)))
        spreading = bands.spreading(*grid)
        return gains[:, : len(spreading)] @ spreading

    def _log_mel(self, power: np.ndarray) -> np.ndarray:
        config = self.config
        shares = self._speech_shares(power)
        speech = np.multiply(shares, power, out=shares) @ config.filterbank
        return log_above(speech, speech.mean(axis=0), config.floor)
