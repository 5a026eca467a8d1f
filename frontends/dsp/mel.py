"""The mel filterbank, with Kaldi's scale and triangle shape."""

from typing import Any

import numpy as np

#: Smallest band energy at full scale 1. Its logarithm is the value that Lhotse pads with.
FLOOR = 1e-10


def hz_to_mel(frequency: np.ndarray | float) -> np.ndarray:
    return 1127.0 * np.log1p(np.divide(frequency, 700.0))


def _peaks(num_filters: int, low_freq: float, high_freq: float) -> tuple[np.ndarray, float]:
    """Of the triangles (num_filters,), and the step between them, in mels."""
    edges, width = np.linspace(
        hz_to_mel(low_freq), hz_to_mel(high_freq), num_filters + 2, retstep=True
    )
    return edges[1:-1], width


def centres(num_filters: int, low_freq: float, high_freq: float) -> np.ndarray:
    """Where the triangles of :func:`filterbank` peak, in Hz: (num_filters,)."""
    peaks, _ = _peaks(num_filters, low_freq, high_freq)
    return 700.0 * np.expm1(peaks / 1127.0)


def filterbank(
    num_filters: int, fft_size: int, sampling_rate: int, low_freq: float, high_freq: float
) -> np.ndarray:
    """Triangles of height 1, linear on the mel axis: (fft_size / 2 + 1, num_filters)."""
    peaks, width = _peaks(num_filters, low_freq, high_freq)
    bins = hz_to_mel(np.fft.rfftfreq(fft_size, 1 / sampling_rate))
    weights = 1 - np.abs(bins[:, None] - peaks) / width
    return np.where(weights > 1e-9, weights, 0).astype(np.float32)


def without_empty_bands(weights: np.ndarray) -> np.ndarray:
    """Give a triangle that falls between two bins its neighbour's weights: (bins, bands)."""
    has_weight = weights.any(axis=0)
    filled, empty = np.flatnonzero(has_weight), np.flatnonzero(~has_weight)
    if not (len(filled) and len(empty)):
        return weights
    nearest = filled[np.abs(empty[:, None] - filled).argmin(axis=1)]
    result = weights.copy()
    result[:, empty] = weights[:, nearest]
    return result


def floored_log(power: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(power, FLOOR))


def log_above(bands: Any, mean: Any, share: float) -> Any:
    """The log of band powers over a floor, ``share`` of their ``mean``; arrays or Tensors.

    The floor hides what an enhancer leaves of the noise.
    """
    floored = bands + (share * mean + FLOOR)
    return np.log(floored) if isinstance(floored, np.ndarray) else floored.log()
