"""ARMA models from autocorrelations (section 2.1.2). Leading axes are independent models.

The paper says only that numerator and denominator are estimated separately. Four ways:

- ``coarse-envelope`` takes the numerator from a second linear prediction, of order q, and so
  divides the fine envelope by a coarse one. Later code of the author's laboratory does this.
- ``ma-first`` fits the numerator, and then the denominator to what the numerator leaves. The few
  zeros take the envelope's slow course, so compressing them suppresses slow modulations.
- ``yule-walker`` fits the denominator, and then the numerator to what that leaves.
- ``durbin`` fits both to the whole envelope. Their ratio counts the slow course twice, so it is no
  model of the envelope, and boosts slow modulations.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from frontends.dsp.prediction import levinson, phasors
from frontends.dsp.spectrum import fft_size

Estimator = Literal["durbin", "yule-walker", "ma-first", "coarse-envelope"]

#: Enough to resolve the sharp peaks of a long AR model's spectrum.
_POINTS_PER_POLE = 32


class Arma(NamedTuple):
    """Equation 5, a_0 = b_0 = 1: ``ar`` (..., p + 1), ``ma`` (..., q + 1), ``gain`` (..., 1)."""

    ar: np.ndarray
    ma: np.ndarray
    gain: np.ndarray


def lags_needed(p: int, q: int, estimator: Estimator) -> int:
    """How much of the autocorrelation :func:`fit_arma` reads."""
    if q and estimator == "ma-first":
        return 2 * (p + q) + 1
    if estimator == "coarse-envelope":
        return max(p, q) + 1
    return p + 1 + (4 * q if estimator == "yule-walker" else 0)


def _correlate(sequence: np.ndarray, lags: int) -> np.ndarray:
    padded = np.pad(sequence, [(0, 0)] * (sequence.ndim - 1) + [(0, lags - 1)])
    return np.einsum(
        "...li,...i->...l", sliding_window_view(padded, sequence.shape[-1], -1), sequence
    )


def durbin_ma(long_ar: np.ndarray, q: int) -> np.ndarray:
    """Durbin's method: the MA filter is the best predictor of a long AR filter's coefficients."""
    return levinson(_correlate(long_ar, q + 1), q)[0]


def modified_yule_walker(autocorrelation: np.ndarray, p: int, q: int) -> np.ndarray:
    """The AR filter by least squares on the lags beyond q, which the MA part does not touch."""
    lags = np.arange(q + 1, lags_needed(p, q, "yule-walker"))
    scaled = autocorrelation / (autocorrelation[..., :1] + 1e-100)
    system = scaled[..., np.abs(lags[:, None] - np.arange(p + 1))]
    normal = system.swapaxes(-1, -2) @ system + 1e-9 * np.eye(p + 1)
    tail = -np.linalg.solve(normal[..., 1:, 1:], normal[..., 1:, :1])[..., 0]
    return np.concatenate([np.ones_like(tail[..., :1]), tail], axis=-1)


def residual_ma(
    autocorrelation: np.ndarray, ar: np.ndarray, q: int
) -> tuple[np.ndarray, np.ndarray]:
    """The MA filter and gain that match the first q lags of the AR-filtered sequence."""
    p, points = ar.shape[-1] - 1, 16 * q
    offsets = np.arange(-p, p + 1)
    products = _correlate(ar, p + 1)[..., np.abs(offsets), None]
    lags = (autocorrelation[..., np.abs(np.arange(q + 1)[:, None] + offsets)] @ products)[..., 0]
    spectrum = 2 * lags @ phasors(q + 1, points)[0] - lags[..., :1]
    # Truncated lags need not give a positive spectrum.
    spectrum = np.maximum(spectrum, 0.01 * np.abs(lags[..., :1]) + 1e-100)
    # 1 / |B|^2 is an all-pole spectrum, so linear prediction factors it.
    ma, error = levinson((1 / spectrum) @ phasors(q + 1, points)[0].T / points, q)
    return ma, 1 / error


def ma_first(autocorrelation: np.ndarray, p: int, q: int) -> Arma:
    """B by Durbin's method, then A by linear prediction of the sequence filtered with 1 / B.

    A long AR model stands for the sequence, so that filtering is a division of spectra.
    """
    long_order = lags_needed(p, q, "ma-first") - 1
    long_ar, long_gain = levinson(autocorrelation, long_order)
    ma = durbin_ma(long_ar, q)
    size = fft_size(_POINTS_PER_POLE * long_order)
    inverse = scipy.fft.rfft(long_ar, size) * scipy.fft.rfft(ma, size)
    filtered = scipy.fft.irfft(long_gain / (np.abs(inverse) ** 2 + 1e-30))
    ar, gain = levinson(filtered, p)
    return Arma(ar, ma, gain)


def fit_arma(autocorrelation: np.ndarray, p: int, q: int, estimator: Estimator) -> Arma:
    """From (..., :func:`lags_needed`) lags. With q = 0 this is plain linear prediction."""
    if q and estimator == "ma-first":
        return ma_first(autocorrelation, p, q)
    if q and estimator == "yule-walker":
        ar = modified_yule_walker(autocorrelation, p, q)
        return Arma(ar, *residual_ma(autocorrelation, ar, q))
    ar, gain = levinson(autocorrelation, p)
    if q and estimator == "coarse-envelope":
        return Arma(ar, levinson(autocorrelation, q)[0], gain)
    return Arma(ar, durbin_ma(ar, q), gain)


@lru_cache(maxsize=32)
def _stacked_phasors(taps: int, points: int) -> np.ndarray:
    return np.hstack(phasors(taps, points), dtype=np.float32)


def log_envelope(model: Arma, points: int, compression: float, normalize_gain: bool) -> np.ndarray:
    """The log of equation 6, with the numerator raised to ``compression``: (..., points)."""
    from frontends.ganapathy.kernels import add_log_power

    envelope = np.zeros((*model.ar.shape[:-1], points), np.float32)
    for filters, weight in ((model.ar, -1.0), (model.ma, float(compression))):
        if (taps := filters.shape[-1]) > 1:
            parts = filters.reshape(-1, taps).astype(np.float32) @ _stacked_phasors(taps, points)
            add_log_power(envelope.reshape(-1, points), weight, parts)
    return envelope if normalize_gain else envelope + np.log(model.gain)
