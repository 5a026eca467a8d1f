"""The particle filter of section 3."""

from typing import Any

import numpy as np

from frontends.dsp.cepstra import dct_matrix
from frontends.faubel.dynamics import NoiseDynamics
from frontends.faubel.tables import Tables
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
    drift = (1 - coefficients) * mean  # The pull towards the mean rides on the innovations.
    log_weights = np.log(tables.jacobian * tables.valid)
    arguments: Any = (
        *single(log_mel, start @ dct, transition, (innovations + drift) @ dct),
        (*single(np.dstack([tables.clean, log_weights])), tables.spacing == "logarithmic"),
        single(dct, prior.static.coefficients),
        exponent,
        trials,
        rng,
    )
    return kernels.run_filter(*arguments)
