"""From a segment of audio to the autocorrelation of each sub-band of its DCT (section 2.2)."""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import scipy

from frontends.dsp.mel import hz_to_mel

MelScale = Literal["kaldi", "slaney"]

#: How many standard deviations a window reaches to each side.
_REACH = 3.5
#: Lag 0 gains more than float32 sums can be wrong by, so the sequence stays positive definite.
_ROUNDING = 2e-6


class Windows(NamedTuple):
    """Each band's first DCT index, and where its part of ``weights`` begins and ends."""

    starts: np.ndarray
    edges: np.ndarray
    weights: np.ndarray


def hz_to_slaney(frequency: np.ndarray | float) -> np.ndarray:
    """Slaney's mel scale: 15 equal steps up to 1 kHz, and then 27 for each factor of 6.4."""
    khz = np.divide(frequency, 1000)
    return 15 * np.minimum(khz, 1) + 27 * np.log(np.maximum(khz, 1)) / np.log(6.4)


@lru_cache(maxsize=8)
def gaussian_windows(
    length: int, rate: int, count: int, low: float, high: float, *, width: float, scale: MelScale
) -> Windows:
    """Windows on a DCT of ``length`` samples, centred like the mel filters of the same band.

    ``width`` is their standard deviation, in spacings between centres.
    """
    to_mel = hz_to_slaney if scale == "slaney" else hz_to_mel
    centres, spacing = np.linspace(to_mel(low), to_mel(high), count + 2, retstep=True)
    mels, windows = to_mel(np.arange(length) * rate / (2 * length)), []
    for centre in centres[1:-1]:
        distances = (mels - centre) / (width * spacing)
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
