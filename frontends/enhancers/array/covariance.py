"""Spatial covariance matrices, (..., C, C), of a whole segment or of each block of its frames."""

import numpy as np

from frontends.enhancers.array.spectra import HOP_SECONDS, TINY

#: A talker is taken to stand still for this many frames: a quarter of a second.
BLOCK = 16


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def trace(matrices: np.ndarray) -> np.ndarray:
    """Its real part, shaped to divide the matrices: (..., C, C) -> (..., 1, 1)."""
    return np.einsum("...ii", matrices).real[..., None, None]


def unit_trace(matrices: np.ndarray) -> np.ndarray:
    return matrices / (trace(matrices) + TINY)


def loaded(matrices: np.ndarray, share: float) -> np.ndarray:
    """With ``share`` of the mean diagonal added to the diagonal, so that they have inverses."""
    size = matrices.shape[-1]
    return matrices + (share * trace(matrices) / size + TINY) * np.eye(size, dtype=np.float32)


def whitening(matrices: np.ndarray) -> np.ndarray:
    """The inverse Cholesky factors, which turn these covariances into the identity."""
    return np.linalg.inv(np.linalg.cholesky(matrices))


def weighted_sums(spectra: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The sum over frames of mask y y^H: (..., C, T) and (..., T) -> (..., C, C)."""
    return (spectra * mask[..., None, :]) @ adjoint(spectra)


def covariance(spectra: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Of the sound that ``mask`` selects: (F, C, T) and (F, T) -> (F, C, C)."""
    return weighted_sums(spectra, mask) / (mask.sum(axis=1) + TINY)[:, None, None]


def block_sums(spectra: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """:func:`weighted_sums` in each of B blocks: (F, C, T) and (F, T) -> (F, B, C, C)."""
    return weighted_sums(np.ascontiguousarray(_blocks(spectra).swapaxes(1, 2)), _blocks(mask))


def _blocks(values: np.ndarray) -> np.ndarray:
    """(..., T) -> (..., B, BLOCK), with zeros after the last frame."""
    widths = [(0, 0)] * (values.ndim - 1) + [(0, -values.shape[-1] % BLOCK)]
    return np.pad(values, widths).reshape(*values.shape[:-1], -1, BLOCK)


def fading(count: int, seconds: float) -> np.ndarray:
    """Each of ``count`` blocks' weights on all, which fall by e in ``seconds``: (B, B)."""
    times = np.arange(count, dtype=np.float32) * BLOCK * HOP_SECONDS
    return np.exp(-np.abs(times[:, None] - times) / seconds)


def smoothed(sums: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each block's weighted sum of all blocks: (F, B, ...) and (B, B) -> (F, B, ...)."""
    parts = np.ascontiguousarray(sums).reshape(*sums.shape[:2], -1).view(np.float32)
    return (weights @ parts).view(np.complex64).reshape(sums.shape)
