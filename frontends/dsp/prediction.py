"""Linear prediction along the last axis; leading axes are independent problems."""

from functools import lru_cache

import numpy as np


def levinson(autocorrelation: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """The filter [1, a_1, ..., a_p], (..., order + 1), and its prediction error, (..., 1)."""
    from frontends.dsp.levinson import recursion

    lags = autocorrelation[..., : order + 1]
    filters, error = recursion(lags.reshape(-1, order + 1).T.astype(np.float64, order="C"))
    return filters.T.reshape(lags.shape), error.reshape(*lags.shape[:-1], 1)


@lru_cache(maxsize=32)
def phasors(lags: int, points: int) -> tuple[np.ndarray, np.ndarray]:
    """cos and sin of lag x w, at the middles w of ``points`` cells over 0..pi: (lags, points)."""
    angles = np.outer(np.arange(lags), np.pi * (np.arange(points) + 0.5) / points)
    return np.cos(angles), np.sin(angles)


def power_response(filters: np.ndarray, points: int) -> np.ndarray:
    """|A(w)|^2 on the grid of :func:`phasors`: (..., taps) -> (..., points)."""
    flat = filters.reshape(-1, filters.shape[-1])
    real, imaginary = (flat @ part for part in phasors(flat.shape[1], points))
    return (real**2 + imaginary**2 + 1e-30).reshape(*filters.shape[:-1], points)


def all_pole_log_spectrum(power: np.ndarray, order: int) -> np.ndarray:
    """Smooth (frames, bands) powers with an all-pole model, as PLP does, and take the log."""
    bands = power.shape[1]
    filters, error = levinson(power @ phasors(order + 1, bands)[0].T / bands, order)
    return np.log(error / power_response(filters, bands))
