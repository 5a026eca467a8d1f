"""From each segment's envelopes to one spectrogram, and on to modulation features."""

import math

import numpy as np
import scipy.ndimage
from numpy.lib.stride_tricks import sliding_window_view

from frontends.dsp.cepstra import dct_matrix

#: Envelopes are evaluated this many times a frame.
POINTS_PER_FRAME = 4


def segment_starts(length: int, size: int, overlap: float) -> np.ndarray:
    """Whole segments of ``size`` frames, spread evenly over ``length`` frames."""
    count = 1 + math.ceil((length - size) / max(1, size * (1 - overlap)))
    return np.round(np.linspace(0, length - size, count)).astype(int)


class CrossFade:
    """Joins log envelopes, fading each in and out so that no border shows."""

    def __init__(self, length: int, size: int, bands: int) -> None:
        points = size * POINTS_PER_FRAME
        self._taper = np.sin(np.pi * (np.arange(points)[:, None] + 0.5) / points) ** 2
        self._sum = np.zeros((length * POINTS_PER_FRAME, bands), dtype=np.float32)
        self._weight = np.zeros((length * POINTS_PER_FRAME, 1), dtype=np.float32)

    def add(self, start: int, log_envelopes: np.ndarray) -> None:
        """Take the (bands, points) envelopes of the segment that starts at frame ``start``."""
        span = slice(start * POINTS_PER_FRAME, start * POINTS_PER_FRAME + len(self._taper))
        self._sum[span] += self._taper * log_envelopes.T
        self._weight[span] += self._taper

    def envelopes(self) -> np.ndarray:
        """No longer logs, (points, bands)."""
        return np.exp(np.clip(self._sum / self._weight, -60, 60))


def integrate(envelopes: np.ndarray, frames_long: float) -> np.ndarray:
    """Average (points, bands) under a Hamming window at each frame's centre: (frames, bands)."""
    window = np.hamming(2 * round(frames_long * POINTS_PER_FRAME / 2))
    smooth = scipy.ndimage.correlate1d(envelopes, window / window.sum(), axis=0)
    return smooth[POINTS_PER_FRAME // 2 :: POINTS_PER_FRAME]


def modulation_features(log_spectrogram: np.ndarray, span: int, count: int) -> np.ndarray:
    """Section 3: (frames, bands) -> (frames, 2 x bands x count).

    The first ``count`` DCT coefficients of each band over ``span`` frames, then their
    differences between the bands above and below.
    """
    padded = np.pad(
        log_spectrogram.astype(np.float32), ((span // 2, (span - 1) // 2), (0, 0)), "edge"
    )
    basis = dct_matrix(span)[:count].T.astype(np.float32)
    modulations = sliding_window_view(padded, span, axis=0) @ basis
    slopes = np.gradient(modulations, axis=1)
    return np.hstack([modulations, slopes]).reshape(len(log_spectrogram), -1)
