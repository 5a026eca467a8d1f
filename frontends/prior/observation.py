"""An utterance's log-mel spectrum, with its noise and level found."""

import math
from typing import NamedTuple

import numpy as np

from frontends.dsp import background
from frontends.dsp.gmm import with_squares
from frontends.dsp.mel import floored_log
from frontends.dsp.spectrum import chunks, with_context
from frontends.prior.config import PriorConfig
from frontends.prior.model import dynamic_cepstra

#: Longer audio stays in single precision, which halves its memory.
_PRECISE_FRAMES = 60_000
#: Second derivatives reach this many frames.
_REACH = 4
#: For statics and both derivatives; well under what the randomness of any real noise gives.
_NOISE_VARIANCE_FLOORS = np.array([[0.02], [0.002], [0.0003]])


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

    def cepstra(self, span: slice) -> np.ndarray:
        """The dynamic cepstra of some frames, (frames, 3 x bands)."""
        wide, inner = with_context(span, _REACH, len(self.log_mel))
        return dynamic_cepstra(self.log_mel[wide])[inner]

    def noise_variances(self) -> np.ndarray:
        """Of the dynamic cepstra of the noise frames, (3, bands)."""
        is_noise = np.zeros(len(self.log_mel), bool)
        is_noise[self.noise_frames] = True
        sums = np.zeros(1 + 6 * self.log_mel.shape[1])
        for span in chunks(len(is_noise), 4096):
            sums += with_squares(self.cepstra(span)[is_noise[span]]).sum(axis=0)
        means, squares = sums[1:].reshape(2, 3, -1) / sums[0]
        return np.maximum(squares - means**2, _NOISE_VARIANCE_FLOORS)

    def noise_mean(self, centre: np.ndarray) -> np.ndarray:
        """Of the bands of the noise frames, less ``centre``: (bands,)."""
        return self.centred(centre, self.noise_frames).mean(axis=0, dtype=float).astype(np.float32)

    def centred(self, centre: np.ndarray, frames: slice | np.ndarray) -> np.ndarray:
        """The bands of some frames less ``centre``, as float32."""
        return (self.log_mel[frames] - centre).astype(np.float32, copy=False)


def observe(config: PriorConfig, samples: np.ndarray) -> Observation:
    """Of audio (N,) at the config's rate, one frame or more."""
    spectrum = floored_log(config.band_powers(samples))
    if len(spectrum) <= _PRECISE_FRAMES:
        spectrum = spectrum.astype(float)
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
    spectrum -= level
    return Observation(spectrum, level, noise_frames)
