"""Rayleigh silence plus shifted-Erlang activity (section 3.2), fitted by EM.

Everything here treats the last axis as the data of one model, and any leading axes as
independent models, so that all blocks of an utterance are fitted at once.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

#: Magnitudes this far under the largest are digital silence or rounding error. In the fit they
#: would drag sigma to zero.
DYNAMIC_RANGE = 1e-7
_MIN_PRIOR = 1e-6
_TINY = 1e-30


class Mixture(NamedTuple):
    """The parameters, each shaped (..., 1).

    Attributes:
        sigma: Mode of the Rayleigh density, which is also the activity threshold delta_A.
        rate: lambda_A times sigma: the Erlang rate on the scale m / sigma, free of input gain.
        p_active: The prior P_A.
    """

    sigma: np.ndarray
    rate: np.ndarray
    p_active: np.ndarray


def activity_log_odds(ratio: np.ndarray, model: Mixture) -> np.ndarray:
    """log(P_A f_A / (P_I f_I)) of equations 1-3 at ``ratio`` = m / sigma, (..., N) -> (..., N).

    At and below the threshold, where f_A is zero, the result is minus infinity.
    """
    ratio = np.maximum(ratio, 1)
    excess = ratio - 1
    offset = np.log(model.rate**2 * model.p_active / (1 - model.p_active)).astype(ratio.dtype)
    with np.errstate(divide="ignore"):
        log_shapes = np.log(excess / ratio)
    return offset + log_shapes + 0.5 * ratio * ratio - model.rate.astype(ratio.dtype) * excess


def usable(magnitudes: np.ndarray) -> np.ndarray:
    """Which of (..., N) magnitudes take part in the fit."""
    return magnitudes > DYNAMIC_RANGE * magnitudes.max(axis=-1, keepdims=True)


def histogram(magnitudes: np.ndarray, num_bins: int) -> tuple[np.ndarray, np.ndarray]:
    """Summarise each row of (B, N) as the mean and the count in each bin, both (B, num_bins).

    Bins are spaced logarithmically over the usable range under the row's peak, so they move with
    the input gain.
    """
    rows = len(magnitudes)
    peak = np.maximum(magnitudes.max(axis=1, keepdims=True), _TINY)
    depth = np.log(np.maximum(magnitudes / peak, DYNAMIC_RANGE / 2))
    depth *= num_bins / float(np.log(DYNAMIC_RANGE))
    # One more bin, dropped below, takes what is not usable.
    index = np.minimum(depth, num_bins).astype(np.intp) + (num_bins + 1) * np.arange(rows)[:, None]
    counts, sums = (
        np.bincount(index.ravel(), weights, rows * (num_bins + 1)).reshape(rows, -1)[:, :-1]
        for weights in (None, magnitudes.ravel())
    )
    return sums / np.maximum(counts, 1), counts


def maximize(values: np.ndarray, counts: np.ndarray, p_active: np.ndarray) -> Mixture:
    """The M step: sigma first, then the rate from the data above it. Arguments are (..., N)."""

    def total(terms: np.ndarray) -> np.ndarray:
        return terms.sum(axis=-1, keepdims=True) + _TINY

    active = counts * p_active
    silent = counts - active
    sigma = np.sqrt(total(silent * values**2) / (2 * total(silent)))
    excess = np.maximum(values / sigma - 1, 0)
    rate = 2 * total(active * (excess > 0)) / total(active * excess)
    return Mixture(sigma, rate, np.clip(total(active) / total(counts), _MIN_PRIOR, 1 - _MIN_PRIOR))


def fit(values: np.ndarray, counts: np.ndarray, iterations: int) -> Mixture:
    """EM on magnitudes ``values`` that occur ``counts`` times each, both (..., N).

    The start is a soft split at the geometric mean. The threshold moves with sigma, so the
    likelihood need not rise at every step; the number of steps is therefore fixed.
    """
    values, counts = values.astype(np.float64), counts.astype(np.float64)
    logs = np.log(np.maximum(values, _TINY))
    centre = (counts * logs).sum(-1, keepdims=True) / np.maximum(counts.sum(-1, keepdims=True), 1)
    model = maximize(values, counts, expit(4 * (logs - centre)))
    for _ in range(iterations):
        model = maximize(values, counts, expit(activity_log_odds(values / model.sigma, model)))
    return model
