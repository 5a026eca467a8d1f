"""From log spectra to cepstra."""

from functools import cache

import numpy as np
import scipy


@cache
def dct_matrix(size: int) -> np.ndarray:
    """The orthonormal DCT-II as a matrix C, (coefficients, bands); its inverse is C.T."""
    return scipy.fft.dct(np.eye(size), norm="ortho", axis=0)


def cepstra(log_spectrum: np.ndarray, count: int, lifter: float) -> np.ndarray:
    """Cepstra with a sine lifter (0 for none): (frames, bands) -> (frames, count)."""
    basis = dct_matrix(log_spectrum.shape[1])[:count].T
    if lifter:
        basis = basis * (1 + lifter / 2 * np.sin(np.pi * np.arange(count) / lifter))
    return log_spectrum @ basis.astype(log_spectrum.dtype)
