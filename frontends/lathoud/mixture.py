"""Rayleigh silence plus shifted-Erlang activity (section 3.2), fitted by EM."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from frontends.dsp.compiled import compiled, exp32, log32

#: Magnitudes this far under the largest are digital silence or rounding error. In the fit they
#: would drag sigma to zero.
DYNAMIC_RANGE = 1e-7
_MIN_PRIOR, _TINY = 1e-6, 1e-30
_ONE = np.float32(1)


class Mixture(NamedTuple):
    """The parameters.

    Attributes:
        sigma: Mode of the Rayleigh density, which is also the activity threshold delta_A.
        rate: lambda_A times sigma: the Erlang rate on the scale m / sigma, free of input gain.
        p_active: The prior P_A.
    """

    sigma: float
    rate: float
    p_active: float


@compiled
def _densities(magnitude: float, model: Mixture) -> tuple[np.float32, np.float32]:
    """a and x such that the odds P_A f_A / (P_I f_I) of equations 1-2 are a / exp(x)."""
    rate, prior = np.float32(model.rate), np.float32(model.p_active)
    ratio = max(np.float32(magnitude) / np.float32(model.sigma), _ONE)
    factor = rate * rate * prior / (_ONE - prior) * (ratio - _ONE) / ratio
    return factor, rate * (ratio - _ONE) - ratio * ratio / np.float32(2)


@compiled
def p_active(magnitudes: np.ndarray, model: Mixture) -> np.ndarray:
    """Equation 3 for an array of any shape. It is zero up to the threshold."""
    result = np.empty(magnitudes.shape, np.float32)
    source, target = magnitudes.ravel(), result.reshape(-1)
    for n in range(len(source)):
        factor, exponent = _densities(source[n], model)
        target[n] = factor / (factor + exp32(exponent))
    return result


@compiled
def silence_surprisal(magnitudes: np.ndarray, model: Mixture) -> np.ndarray:
    """-log P(sil | m), without forming a posterior that would underflow."""
    result = np.empty(magnitudes.shape, np.float32)
    source, target = magnitudes.ravel(), result.reshape(-1)
    for n in range(len(source)):
        factor, exponent = _densities(source[n], model)
        information = max(log32(factor + exp32(exponent)) - exponent, np.float32(0))
        target[n] = information
    return result


@compiled
def histogram(magnitudes: np.ndarray, peak: float, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the count of the (N,) magnitudes in each of ``size`` bins.

    Bins are spaced logarithmically over the usable range under the ``peak``, so they move with
    the input gain.
    """
    places, scale = np.empty(len(magnitudes), np.uint32), np.float32(size / np.log(DYNAMIC_RANGE))
    for n in range(len(magnitudes)):
        depth = scale * log32(magnitudes[n] / np.float32(peak) + np.float32(_TINY))
        places[n] = np.int32(min(max(depth, np.float32(0)), np.float32(size)))
    sums, counts = np.zeros(size + 1), np.zeros(size + 1)  # The last takes what is not usable.
    for n in range(len(magnitudes)):
        sums[places[n]] += magnitudes[n]
        counts[places[n]] += 1
    return sums[:-1] / np.maximum(counts[:-1], 1), counts[:-1]


@compiled
def maximize(values: np.ndarray, counts: np.ndarray, posterior: np.ndarray) -> Mixture:
    """The M step: sigma first, then the rate from the data above it. Arguments are (N,)."""
    active = counts * posterior
    silent = counts - active
    sigma = np.sqrt((np.sum(silent * values**2) + _TINY) / (2 * silent.sum() + _TINY))
    excess = np.maximum(values / sigma - 1, 0)
    rate = 2 * (np.sum(active * (excess > 0)) + _TINY) / (np.sum(active * excess) + _TINY)
    return Mixture(
        sigma, rate, min(max(active.sum() / (counts.sum() + _TINY), _MIN_PRIOR), 1 - _MIN_PRIOR)
    )


@compiled
def run_em(values: np.ndarray, counts: np.ndarray, iterations: int) -> Mixture:
    """EM on magnitudes ``values`` that occur ``counts`` times each, both (N,).

    The start is a soft split at the geometric mean. The threshold moves with sigma, so the
    likelihood need not rise at every step; see :func:`converge`.
    """
    logs = np.log(np.maximum(values, _TINY))
    centre = np.sum(counts * logs) / max(counts.sum(), 1)
    model = maximize(values, counts, 0.5 + 0.5 * np.tanh(2 * (logs - centre)))
    for _ in range(iterations):
        model = maximize(values, counts, p_active(values, model))
    return model


@compiled
def converge(
    values: np.ndarray, counts: np.ndarray, limit: int, tolerance: float
) -> tuple[Mixture, bool]:
    """As :func:`run_em`, until a step hardly moves the model; and whether ``limit`` steps sufficed.

    ``tolerance`` bounds the relative changes of sigma and the rate, and the change of the prior.
    """
    model = run_em(values, counts, 0)
    for _ in range(limit):
        last = model
        model = maximize(values, counts, p_active(values, last))
        change = max(
            abs(model.sigma / last.sigma - 1),
            abs(model.rate / last.rate - 1),
            abs(model.p_active - last.p_active),
        )
        if change < tolerance:
            return model, True
    return model, False


def _summary(magnitudes: np.ndarray, num_bins: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Values, their counts, and the largest magnitude."""
    flat, peak = magnitudes.ravel(), max(float(magnitudes.max()), _TINY)
    if num_bins:
        values, counts = histogram(flat, peak, num_bins)
        return values, counts, peak
    return flat.astype(float), (flat > DYNAMIC_RANGE * peak).astype(float), peak


def fit(magnitudes: np.ndarray, num_bins: int, iterations: int, tolerance: float = 0) -> Mixture:
    """The model of a float32 array, by way of a histogram unless ``num_bins`` is 0.

    With a ``tolerance``, EM stops when it has converged, and warns if ``iterations`` were too few.
    """
    return fit_parts([magnitudes], num_bins, iterations, tolerance)


def fit_parts(
    parts: Iterable[np.ndarray], num_bins: int, iterations: int, tolerance: float
) -> Mixture:
    """As :func:`fit`, for an array that comes in ``parts``. Each has a histogram of its own."""
    all_values, all_counts, peaks = zip(*(_summary(part, num_bins) for part in parts), strict=True)
    values, counts = np.concatenate(all_values), np.concatenate(all_counts)
    counts[values < DYNAMIC_RANGE * max(peaks)] = 0
    if not tolerance:
        return run_em(values, counts, iterations)
    model, has_converged = converge(values, counts, iterations, tolerance)
    if not has_converged:
        warnings.warn(
            f"the spectrogram model's EM has not converged in {iterations} steps, and its last "
            "estimate is used. Raise em_iterations or em_tolerance.",
            RuntimeWarning,
            stacklevel=1,
        )
    return model
