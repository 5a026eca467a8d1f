"""The autoregressive model by which noise hypotheses move from frame to frame."""

from typing import NamedTuple

import numpy as np

from frontends.dsp.cepstra import dct_matrix

_MIN_VARIANCE, _MAX_COEFFICIENT = 0.02, 0.98


class NoiseDynamics(NamedTuple):
    """A first-order process for each cepstral coefficient; all fields are (B,).

    Attributes:
        mean, variances: Of the process in its steady state.
        coefficients: The correlation between one frame and the next.
    """

    mean: np.ndarray
    variances: np.ndarray
    coefficients: np.ndarray


def learn_dynamics(log_mel: np.ndarray, noise_frames: np.ndarray) -> NoiseDynamics:
    """Least squares on those ``noise_frames`` of (frames, B) that follow one another."""
    cepstra = log_mel[noise_frames] @ dct_matrix(log_mel.shape[1]).T
    centred = cepstra - cepstra.mean(axis=0)
    (pairs,) = np.nonzero(np.diff(noise_frames) == 1)
    before, after = centred[pairs], centred[pairs + 1]
    slopes = (before * after).sum(axis=0) / ((before**2).sum(axis=0) + _MIN_VARIANCE)
    variances = np.maximum(centred.var(axis=0), _MIN_VARIANCE)
    return NoiseDynamics(cepstra.mean(axis=0), variances, np.clip(slopes, 0, _MAX_COEFFICIENT))
