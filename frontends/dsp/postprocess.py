"""Per-utterance normalisation and time derivatives, shared by every front-end."""

from typing import Literal

import numpy as np
import scipy.ndimage

Normalization = Literal["none", "cmn", "cmvn"]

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


def add_deltas(features: np.ndarray, order: int) -> np.ndarray:
    """Append derivatives as Kaldi's add-deltas does: (frames, dim) -> (frames, (order + 1) dim)."""
    columns, kernel = [features], np.ones(1)
    for _ in range(order):
        kernel = np.convolve(kernel, _DELTA_KERNEL)
        columns.append(scipy.ndimage.correlate1d(features, kernel, axis=0, mode="nearest"))
    return np.hstack(columns)


def postprocess(features: np.ndarray, normalize: Normalization, deltas: int) -> np.ndarray:
    """Normalise, then append derivatives. Returns float32."""
    if normalize == "cmn":
        features = remove_mean(features)
    elif normalize == "cmvn":
        features = standardize(features)
    return add_deltas(features.astype(np.float32, copy=False), deltas)
