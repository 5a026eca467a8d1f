"""From a segment of audio to the autocorrelation of each sub-band of its DCT (section 2.2)."""

from functools import lru_cache

import numpy as np
import scipy.fft

from frontends.dsp.mel import hz_to_mel

#: A window's standard deviation in band spacings, and how many of those it reaches to each side.
_WIDTH, _REACH = 0.6, 3.5

#: For each band, its first DCT index and its weights from there on.
Windows = tuple[tuple[int, np.ndarray], ...]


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
    return tuple(windows)


def band_autocorrelations(segment: np.ndarray, windows: Windows, lags: int) -> np.ndarray:
    """Equation 1 on each windowed DCT: (N,) -> (bands, lags).

    Its Fourier transform is the band's squared Hilbert envelope, with 0..pi standing for time.
    """
    spectrum = scipy.fft.dct(segment.astype(np.float64), norm="ortho")
    result = np.empty((len(windows), lags))
    for row, (start, weights) in zip(result, windows, strict=True):
        band = np.zeros(len(weights) + lags - 1)
        np.multiply(spectrum[start : start + len(weights)], weights, out=band[: len(weights)])
        row[:] = np.correlate(band, band[: len(weights)])
    return result / len(segment)
