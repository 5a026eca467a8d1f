"""The particle filter of section 3, and the two ways from its noise to a clean estimate."""

from typing import Any

import numpy as np

from frontends.dsp.cepstra import dct_matrix
from frontends.faubel.dynamics import NoiseDynamics
from frontends.faubel.tables import GRID, Tables
from frontends.prior.model import SpeechPrior

#: Each step of a particle is picked from this many, drawn beforehand.
_INNOVATIONS = 1024


def single(*arrays: np.ndarray) -> tuple[np.ndarray, ...]:
    """The arrays as the compiled loops take them."""
    return tuple(np.ascontiguousarray(array, dtype=np.float32) for array in arrays)


def track_noise(
    log_mel: np.ndarray,
    dynamics: NoiseDynamics,
    tables: Tables,
    prior: SpeechPrior,
    rng: np.random.Generator,
    *,
    particles: int,
    exponent: float,
    trials: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The estimate of equation 16 and the mean noise hypothesis, both (frames, B)."""
    from frontends.faubel import kernels

    mean, variances, coefficients = dynamics
    dct = dct_matrix(len(mean))
    start = mean + np.sqrt(variances) * rng.standard_normal((particles, len(mean)))
    steps = np.sqrt(variances * (1 - coefficients**2))
    innovations = steps * rng.standard_normal((_INNOVATIONS, len(mean)), np.float32)
    transition = (dct.T * coefficients) @ dct
    arguments: Any = (
        *single(log_mel, start @ dct, mean @ dct, transition, innovations @ dct),
        single(tables.clean, np.log(tables.jacobian * tables.valid)),
        single(dct, prior.static.coefficients),
        exponent,
        trials,
        rng,
    )
    return kernels.run_filter(*arguments)


def mixture_estimate(
    log_mel: np.ndarray,
    noise: np.ndarray,
    dynamics: NoiseDynamics,
    tables: Tables,
    prior: SpeechPrior,
    exponent: float,
) -> np.ndarray:
    """Subtract what ``noise`` (frames, B) adds to each Gaussian's mean, weighted by posterior."""
    from frontends.faubel import kernels

    dct = dct_matrix(log_mel.shape[1])
    arguments: Any = (
        *single(log_mel, noise, dynamics.variances @ dct**2),
        single(np.log(prior.gmm.weights), (prior.static.means @ dct).T, prior.band_variances.T),
        single(tables.noisy, np.gradient(tables.noisy, GRID, axis=1)),
        exponent,
    )
    return kernels.compensate(*arguments)
