"""Per-utterance normalisation and time derivatives, shared by every front-end."""

from collections.abc import Callable
from itertools import accumulate
from typing import Literal

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from frontends.dsp.spectrum import chunks

Normalization = Literal["none", "cmn", "cmvn", "mva", "warp"]

#: A column that varies less than this is rounding noise, and must not be blown up to unit variance.
MIN_DEVIATION = 1e-3
#: Kaldi's and HTK's regression over two frames on either side.
_DELTA_KERNEL = np.arange(-2, 3) / 10


def remove_mean(features: np.ndarray) -> np.ndarray:
    """Give each column of (frames, dim) zero mean."""
    return features - features.mean(axis=0, dtype=np.float64)


def standardize(features: np.ndarray) -> np.ndarray:
    """Give each column of (frames, dim) zero mean and unit variance."""
    centred = remove_mean(features)
    return centred / np.maximum(centred.std(axis=0), MIN_DEVIATION)


def mva(features: np.ndarray, order: int = 2) -> np.ndarray:
    """Chen and Bilmes's (2007) normalisation of (frames, dim): CMVN, then an ARMA filter.

    A frame becomes the mean of the ``order`` outputs before it, itself and the ``order`` inputs
    after it. The frames at the ends stay as they are.
    """
    result = standardize(features)
    for t in range(order, len(result) - order):
        result[t] = result[t - order : t + order + 1].sum(axis=0) / (2 * order + 1)
    return result


def warp(features: np.ndarray, window: int = 301) -> np.ndarray:
    """Feature warping (Pelecanos and Sridharan, 2001) of (frames, dim).

    A value becomes the normal quantile of its rank among ``window`` frames around it. Near the
    ends the window stays whole, and equal values share their ranks.
    """
    size = min(window, len(features))
    columns = np.ascontiguousarray(features.T)
    windows = sliding_window_view(columns, size, axis=1)
    starts = np.clip(np.arange(len(features)) - size // 2, 0, len(features) - size)
    balance = np.empty(columns.shape)
    for chunk in chunks(len(features), 64):
        balance[:, chunk] = np.sign(columns[:, chunk, None] - windows[:, starts[chunk]]).sum(axis=2)
    return scipy.special.ndtri(0.5 + balance.T / (2 * size))


def low_pass(features: np.ndarray) -> np.ndarray:
    """Filter each column of (frames, dim) with 1 / (2 - z^-1)^2, starting from its first value."""
    import scipy.signal  # Slow to import, and few front-ends need it.

    return features[0] + scipy.signal.lfilter([1], [4, -4, 1], features - features[0], axis=0)


def delta_kernels(order: int) -> list[np.ndarray]:
    """The weights of a frame's neighbours in each derivative up to ``order``."""
    return list(accumulate([_DELTA_KERNEL] * order, np.convolve))


def add_deltas(features: np.ndarray, order: int) -> np.ndarray:
    """Append derivatives as Kaldi's add-deltas does: (frames, dim) -> (frames, (order + 1) dim)."""
    columns = [features]
    for kernel in delta_kernels(order):
        columns.append(scipy.ndimage.correlate1d(features, kernel, axis=0, mode="nearest"))
    return np.hstack(columns) if order else features


def with_delta_energy(features: np.ndarray) -> np.ndarray:
    """(frames, dim) with the first column, c0, replaced by its time derivative."""
    return np.hstack([add_deltas(features[:, :1], 1)[:, 1:], features[:, 1:]])


def splice(features: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Join the frames at ``offsets``, repeating the ends: (T, dim) -> (T, offsets x dim)."""
    neighbours = np.clip(np.arange(len(features))[:, None] + offsets, 0, len(features) - 1)
    return features.take(neighbours, axis=0).reshape(len(features), -1)


_NORMALIZERS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "cmn": remove_mean,
    "cmvn": standardize,
    "mva": mva,
    "warp": warp,
}


def normalized_like(
    frame: np.ndarray, features: np.ndarray, normalize: Normalization
) -> np.ndarray:
    """A ``frame`` (dim,) normalised by the statistics of ``features`` (frames, dim) alone."""
    if normalize == "none":
        return frame
    if normalize == "warp":
        balance = np.sign(frame - features).sum(axis=0)
        return scipy.special.ndtri(0.5 + balance / (2 * (len(features) + 1)))
    centred = frame - features.mean(axis=0, dtype=np.float64)
    if normalize == "cmn":
        return centred
    return centred / np.maximum(features.std(axis=0, dtype=np.float64), MIN_DEVIATION)


def postprocess(features: np.ndarray, normalize: Normalization, deltas: int) -> np.ndarray:
    """Normalise, then append derivatives. Returns float32."""
    if normalize != "none":
        features = _NORMALIZERS[normalize](features)
    return add_deltas(features.astype(np.float32, copy=False), deltas)
