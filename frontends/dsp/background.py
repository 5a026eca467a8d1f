"""Which frames of a log-mel spectrogram hold only noise, and how loud the speech is."""

import numpy as np
import scipy

from frontends.dsp.mel import FLOOR
from frontends.dsp.spectrum import chunks

_SMOOTHING_FRAMES = 9


def has_signal(log_mel: np.ndarray) -> np.ndarray:
    """False for frames that are digital silence or touch it: (frames, bands) -> (frames,)."""
    silent = log_mel.max(axis=1) < np.log(FLOOR) + 1e-3
    return ~scipy.ndimage.maximum_filter1d(silent, 5)


def edge_frames(length: int, count: int) -> np.ndarray:
    """The indices of the first and the last ``count`` frames."""
    index = np.arange(length)
    return index[(index < count) | (index >= length - count)]


def quietest_frames(log_mel: np.ndarray, share: float) -> np.ndarray:
    """The indices of the quietest ``share`` of the frames, wherever they are.

    Loudness is averaged over neighbouring frames. Otherwise the choice would favour the dips of
    the noise itself, and underrate both its mean and its variance.
    """
    loudness = scipy.ndimage.uniform_filter1d(log_mel.mean(axis=1), _SMOOTHING_FRAMES)
    return np.sort(np.argsort(loudness, kind="stable")[: max(1, round(share * len(log_mel)))])


def speech_level(log_mel: np.ndarray, noise_frames: np.ndarray) -> float:
    """The log power of the speech, whatever the noise and however long the pauses.

    This is the mean log of each frame's power in excess of the noise, weighted by that excess.
    """
    parts = (log_mel[chunk] for chunk in chunks(len(log_mel), 4096))
    power = np.concatenate([np.exp(part, dtype=np.float64).sum(axis=1) for part in parts])
    noise = power[noise_frames].mean()
    excess = np.maximum(power - noise, 1e-3 * noise)
    return float(np.average(np.log(excess), weights=excess))
