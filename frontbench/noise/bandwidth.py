"""Bandwidth extension, for noise that was recorded at a lower rate than the speech."""

import numpy as np

#: Above this share of a recording's Nyquist frequency, its anti-aliasing filter has set in.
_PASS_BAND = 0.9


def extended(samples: np.ndarray, rate: int, recorded_rate: int) -> np.ndarray:
    """Fill the empty top of upsampled noise (N,) by spectral band replication.

    The highest recorded octave is shifted up again and again, which keeps its course in time. The
    copies go on falling as that octave does, or stay level if it rises.
    """
    if recorded_rate >= rate:
        return samples
    spectrum = np.fft.rfft(samples)
    top = round(_PASS_BAND * len(spectrum) * recorded_rate / rate)
    octave, empty = np.arange(max(1, top // 2), top), np.arange(top, len(spectrum))
    if len(octave) < 2:
        return samples
    magnitudes = np.maximum(np.abs(spectrum[octave]), np.finfo(float).tiny)
    slope = np.polyfit(np.log(octave), np.log(magnitudes), 1)[0]
    sources = np.resize(octave, len(empty))
    spectrum[empty] = spectrum[sources] * (empty / sources) ** min(slope, 0)
    return np.fft.irfft(spectrum, len(samples))
