"""An utterance's log-mel spectrum, with its noise and level found."""

import math
from typing import NamedTuple

import numpy as np

from frontends.dsp import background
from frontends.dsp.mel import floored_log
from frontends.prior.config import EnhancerConfig


class Observation(NamedTuple):
    """An utterance as the prior sees it.

    Attributes:
        log_mel: Less ``level``, and with digital silence replaced by the noise, (frames, bands).
        level: The speech's log power, or 0 if the level is left alone.
        noise_frames: The indices of the frames that are taken for noise.
    """

    log_mel: np.ndarray
    level: float
    noise_frames: np.ndarray


def observe(config: EnhancerConfig, samples: np.ndarray) -> Observation:
    """Of audio (N,) at the config's rate, one frame or more."""
    spectrum = floored_log(config.band_powers(samples)).astype(float)
    live = background.has_signal(spectrum)
    live |= not live.any()
    if config.noise_estimator == "edges":
        count = math.ceil(round(config.edge_length / config.frame_shift, 6))
        chosen = background.edge_frames(int(live.sum()), count)
    else:
        chosen = background.quietest_frames(spectrum[live], config.noise_share)
    noise_frames = np.flatnonzero(live)[chosen]
    spectrum[~live] = spectrum[noise_frames].mean(axis=0)
    level = background.speech_level(spectrum, noise_frames) if config.normalize_level else 0.0
    return Observation(spectrum - level, level, noise_frames)
