"""From each segment's envelopes to one spectrogram, and on to modulation features."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from frontends.dsp.cepstra import dct_matrix

#: Envelopes are evaluated this many times a frame.
POINTS_PER_FRAME = 4


def integrate(envelopes: np.ndarray, frames_long: float) -> np.ndarray:
    """Average (points, bands) under a Hamming window at each frame's centre: (frames, bands)."""
    window = np.hamming(2 * round(frames_long * POINTS_PER_FRAME / 2))
    reach, step = len(window) // 2, POINTS_PER_FRAME
    padded = np.pad(envelopes, ((reach, reach), (0, 0)), "symmetric")
    around = sliding_window_view(padded, len(window), axis=0)[step // 2 : len(envelopes) : step]
    return around @ (window / window.sum()).astype(envelopes.dtype)


def modulation_features(bands: np.ndarray, span: int, count: int) -> np.ndarray:
    """Section 3: (frames, bands) -> (frames, 2 x bands x count).

    The first ``count`` DCT coefficients of each band over ``span`` frames, then their
    differences between the bands above and below.
    """
    padded = np.pad(bands.astype(np.float32), ((span // 2, (span - 1) // 2), (0, 0)), "edge")
    basis = dct_matrix(span)[:count].T.astype(np.float32)
    modulations = sliding_window_view(padded, span, axis=0) @ basis
    slopes = np.gradient(modulations, axis=1)
    return np.hstack([modulations, slopes]).reshape(len(bands), -1)
