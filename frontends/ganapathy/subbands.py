"""From a segment of audio to the autocorrelation of each sub-band of its DCT (section 2.2)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from frontends.dsp.mel import hz_to_mel

#: A window's standard deviation in band spacings, and how many of those it reaches to each side.
_WIDTH, _REACH = 0.6, 3.5
#: Lag 0 gains more than float32 sums can be wrong by, so the sequence stays positive definite.
_ROUNDING = 2e-6


class Windows(NamedTuple):
    """Each band's first DCT index, and where its part of ``weights`` begins and ends."""

    starts: np.ndarray
    edges: np.ndarray
    weights: np.ndarray


@lru_cache(maxsize=8)
def gaussian_windows(length: int, rate: int, count: int, low: float, high: float) -> Windows:
    """Windows on a DCT of ``length`` samples, centred like the mel filters of the same band."""
    centres, spacing = np.linspace(hz_to_mel(low), hz_to_mel(high), count + 2, retstep=True)
    mels, windows = hz_to_mel(np.arange(length) * rate / (2 * length)), []
    for centre in centres[1:-1]:
        distances = (mels - centre) / (_WIDTH * spacing)
        start, stop = np.searchsorted(distances, [-_REACH, _REACH])
        start = min(start, length - 1)
        windows.append((int(start), np.exp(-0.5 * distances[start : max(stop, start + 1)] ** 2)))
    starts, weights = zip(*windows, strict=True)
    edges = np.cumsum([0, *map(len, weights)])
    return Windows(np.array(starts), edges, np.concatenate(weights, dtype=np.float32))


def band_autocorrelations(segment: np.ndarray, windows: Windows, lags: int) -> np.ndarray:
    """Equation 1 on each windowed DCT: (N,) -> (bands, lags).

    Its Fourier transform is the band's squared Hilbert envelope, with 0..pi standing for time.
    """
    from frontends.ganapathy.kernels import windowed_autocorrelations

    result = windowed_autocorrelations(scipy.fft.dct(segment, norm="ortho"), *windows, lags)
    result[:, 0] *= 1 + _ROUNDING
    return result / len(segment)
