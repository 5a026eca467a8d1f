"""The minimum-variance distortionless (MVDR) beamformer, from masks of the speech and the noise."""

import numpy as np

from frontends.dsp.spectrum import chunks
from frontends.enhancers.array.covariance import (
    BLOCK,
    block_sums,
    covariance,
    loaded,
    smoothed,
    unit_trace,
)
from frontends.enhancers.array.spectra import power

#: After this many squarings, little but a matrix's largest eigenvalue is left.
_SQUARINGS = 4
_LOADING = 1e-4
#: Noise is never taken for less than this share of a bin's power. What the mask finds below it is
#: mostly speech, which the beamformer would try to cancel.
_LEAST_NOISE = 0.02
#: So many bins are taken at once, to bound the memory.
_BINS = 32


def noise_covariance(spectra: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """(F, C, C), made up with white noise where there is very little."""
    found = covariance(spectra, mask)
    levels = np.einsum("fii->fi", found).real.mean(axis=1)
    missing = np.maximum(_LEAST_NOISE * power(spectra).mean(axis=(1, 2)) - levels, 0)
    white = missing[:, None, None] * np.eye(spectra.shape[1], dtype=np.float32)
    return loaded(found + white, _LOADING)


def mvdr_weights(speech: np.ndarray, noise: np.ndarray, reference: int) -> np.ndarray:
    """From two covariances (..., C, C), the w (..., C) that leaves the least noise in w^H y.

    It keeps the speech as the ``reference`` microphone has it. This is equation 24 of Souden et
    al. (2010), with the powers of their matrix reducing the speech to its strongest direction.
    """
    projector = unit_trace(np.linalg.inv(noise) @ unit_trace(speech))
    for _ in range(_SQUARINGS):
        projector = unit_trace(projector @ projector)
    return projector[..., reference]


def filtered(spectra: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """w^H y, with w linear between the blocks' centres: (F, C, T) and (F, B, C) -> (F, T)."""
    frames, last = spectra.shape[2], weights.shape[1] - 1
    places = np.clip((np.arange(frames, dtype=np.float32) + 0.5) / BLOCK - 0.5, 0, last)
    shares = np.maximum(1 - np.abs(places - np.arange(last + 1, dtype=np.float32)[:, None]), 0)
    by_frame = weights.conj().swapaxes(1, 2) @ shares.astype(np.complex64)
    return (by_frame * spectra).sum(axis=1)


def beamformed(
    spectra: np.ndarray, mask: np.ndarray, noise: np.ndarray, memory: np.ndarray, reference: int
) -> np.ndarray:
    """The speech that ``mask`` selects, (F, T).

    Args:
        noise: Its covariance, (F, C, C).
        memory: Each block's weights on all blocks' speech, (B, B).
    """
    bands = []
    for band in chunks(len(spectra), _BINS):
        speech = smoothed(block_sums(spectra[band], mask[band]), memory)
        weights = mvdr_weights(speech, noise[band, None], reference)
        bands.append(filtered(spectra[band], weights))
    return np.concatenate(bands)
