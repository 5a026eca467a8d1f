"""Dereverberation by weighted prediction error (WPE), after Nakatani et al. (2010)."""

import numpy as np

from frontends.dsp.spectrum import chunks
from frontends.enhancers.array.covariance import loaded
from frontends.enhancers.array.spectra import TINY, power

#: Frames this far back and more predict the reverberation. Later ones share the direct sound.
DELAY = 2
#: A filter with more coefficients than this share of the frames would predict the speech too.
_COEFFICIENTS_A_FRAME = 1 / 6
_MAX_COEFFICIENTS = 64
#: The speech's variance is floored at this share of its mean in each bin.
_FLOOR = 0.01
_LOADING = 1e-3
#: So many bins at once stay in the processor's cache.
_BINS = 8


def past_frames(spectra: np.ndarray, taps: int, delay: int) -> np.ndarray:
    """For each frame, ``taps`` earlier ones from ``delay`` back: (F, C, T) -> (F, taps C, T)."""
    length = spectra.shape[2]
    padded = np.pad(spectra, [(0, 0), (0, 0), (delay + taps - 1, 0)])
    return np.concatenate([padded[..., tap : tap + length] for tap in range(taps)], axis=1)


def prediction_error(
    spectra: np.ndarray, variance: np.ndarray, taps: int, delay: int, loading: float
) -> np.ndarray:
    """What the past frames do not predict, by least squares weighted with 1 / ``variance`` (F, T).

    (F, C, T) -> (F, C, T).
    """
    past = past_frames(spectra, taps, delay)
    weighted = past.conj()
    weighted *= 1 / variance[:, None]
    correlation = loaded(weighted @ past.swapaxes(1, 2), loading)
    filters = np.linalg.solve(correlation, weighted @ spectra.swapaxes(1, 2))
    return spectra - filters.swapaxes(1, 2) @ past


def dereverberated(spectra: np.ndarray, mask: np.ndarray, taps: int) -> np.ndarray:
    """In one pass, with the speech's variance from its magnitude ``mask``: (F, C, T).

    Short audio and large arrays get fewer than ``taps``.
    """
    bins, channels, frames = spectra.shape
    coefficients = min(int(_COEFFICIENTS_A_FRAME * frames), _MAX_COEFFICIENTS)
    taps = min(taps, coefficients // channels)
    if not taps:
        return spectra
    variance = mask**2 * power(spectra).mean(axis=1)
    variance += _FLOOR * variance.mean(axis=1, keepdims=True) + TINY
    return np.concatenate(
        [
            prediction_error(spectra[band], variance[band], taps, DELAY, _LOADING)
            for band in chunks(bins, _BINS)
        ]
    )
