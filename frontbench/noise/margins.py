"""A lead-in and a tail without speech, for corpora that are cut close to the words."""

import numpy as np
import scipy

_FRAME_SECONDS = 0.032
#: The background is measured in this share of the frames, so the pauses must fill as much.
_QUIET_SHARE = 0.05


def with_margins(
    samples: np.ndarray, rate: int, seconds: float, rng: np.random.Generator
) -> np.ndarray:
    """(N,) samples with ``seconds`` of :func:`background` before them, and as much after."""
    length = round(seconds * rate)
    lead_in, tail = background(samples, rate, 2 * length, rng).reshape(2, length)
    return np.concatenate([lead_in, samples, tail])


def background(samples: np.ndarray, rate: int, length: int, rng: np.random.Generator) -> np.ndarray:
    """Gaussian noise (length,) with the spectrum and offset of the quietest of (N,) samples.

    Digital silence is passed over, and gives silence if there is nothing else.
    """
    size = 2 * round(_FRAME_SECONDS * rate / 2)
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    frames = frames[np.ptp(frames, axis=1) > 0]
    if len(frames) == 0:
        return np.zeros(length)
    window, offset = scipy.signal.get_window("hann", size), np.median(frames.mean(axis=1))
    powers = np.abs(scipy.fft.rfft((frames - offset) * window)) ** 2 / np.sum(window**2)
    # By the mean of the logs, a rumble cannot make a weak fricative pass for a pause.
    loudness = np.log(powers + np.finfo(float).tiny).mean(axis=1)
    quiet = powers[loudness <= np.quantile(loudness, _QUIET_SHARE)]
    # The median ignores a stray sound. For noise, it is ln 2 times the mean.
    gains = np.sqrt(np.median(quiet, axis=0) / np.log(2))
    gains = np.interp(np.fft.rfftfreq(length), np.fft.rfftfreq(size), gains)
    return offset + np.fft.irfft(gains * np.fft.rfft(rng.standard_normal(length)), length)
