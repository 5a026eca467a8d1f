"""Telling sources apart by direction, with the complex angular Gaussians of Ito et al. (2016).

Each of K sources has a matrix B in each frequency bin, under which a unit vector u has a density
proportional to 1 / (det B (u^H B^-1 u)^C).
"""

import numpy as np

from frontends.enhancers.array.covariance import loaded, unit_trace, weighted_sums, whitening
from frontends.enhancers.array.spectra import TINY, power

_LOADING = 1e-4


def log_density(units: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """Of ``units`` (F, C, T) under B (F, C, C), but for a constant: (F, T)."""
    factors = whitening(matrices)
    distances = power(factors @ units).sum(axis=1) + TINY
    log_determinants = -2 * np.log(np.einsum("fii->fi", factors).real).sum(axis=1, keepdims=True)
    return -log_determinants - units.shape[1] * np.log(distances)


def refined(units: np.ndarray, posteriors: np.ndarray, priors: np.ndarray) -> np.ndarray:
    """New posteriors (K, F, T), with each B the scatter of the units under its ``posteriors``."""
    matrices = (loaded(unit_trace(weighted_sums(units, own)), _LOADING) for own in posteriors)
    scores = np.stack([log_density(units, own) for own in matrices])
    joint = priors * np.exp(scores - scores.max(axis=0))
    return joint / (joint.sum(axis=0) + TINY)
