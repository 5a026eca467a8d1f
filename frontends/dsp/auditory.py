"""Models of hearing other than the mel filterbank. Banks are (bins, bands) weights for power."""

import numpy as np

#: Glasberg and Moore: a filter at f Hz is (f + _ERB_CORNER) / _EAR_Q wide.
_EAR_Q, _ERB_CORNER = 9.26449, 228.833


def gammatone_bank(frequencies: np.ndarray, count: int, low: float, high: float) -> np.ndarray:
    """Fourth-order gammatone filters of unit area, evenly spaced on the ERB scale from ``low``."""
    shifted = np.geomspace(low + _ERB_CORNER, high + _ERB_CORNER, count, endpoint=False)
    detuning = (frequencies[:, None] + _ERB_CORNER - shifted) / (1.019 * shifted / _EAR_Q)
    response = (1 + detuning**2) ** -4.0
    response[response < 0.005**2] = 0
    return (response / np.maximum(response.sum(axis=0), 1e-30)).astype(np.float32)


def hz_to_bark(frequency: np.ndarray | float) -> np.ndarray:
    return 6 * np.arcsinh(np.divide(frequency, 600))


def bark_centres(count: int, low: float, high: float) -> np.ndarray:
    """In Hz, evenly spaced in Bark between ``low`` and ``high`` but not at them."""
    return 600 * np.sinh(np.linspace(hz_to_bark(low), hz_to_bark(high), count + 2)[1:-1] / 6)


def critical_band_bank(frequencies: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Hermansky's (1990) masking curve: one Bark flat, 10 dB a Bark below and 25 dB above."""
    z = hz_to_bark(centres) - hz_to_bark(frequencies)[:, None]
    curve = 10 ** np.minimum(0, np.minimum(2.5 * (z + 0.5), 0.5 - z))
    return np.where((z >= -1.3) & (z <= 2.5), curve, 0).astype(np.float32)


def equal_loudness(frequencies: np.ndarray) -> np.ndarray:
    """Hermansky's (1990) approximation to the ear's sensitivity at 40 dB, as a power gain."""
    w2 = (2 * np.pi * frequencies) ** 2
    return (w2 + 56.8e6) * w2**2 / ((w2 + 6.3e6) ** 2 * (w2 + 0.38e9))
