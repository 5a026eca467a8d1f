"""Following a talker: over how long the speech's covariance is averaged, at each moment.

A long memory gives the better estimate, until the talker moves or another takes over. So each
block takes the memory with which the blocks around it are best predicted from the others.
"""

import numpy as np

from frontends.enhancers.array.covariance import block_sums, fading, loaded, smoothed, whitening
from frontends.enhancers.array.spectra import TINY, power

#: The choices, as time constants in seconds.
MEMORIES = (0.25, 0.5, 1.0, 2.0, np.inf)
#: The seconds over which the evidence for each is pooled.
_POOLING = 2.0
_LOADING = 1e-3


def directions(spectra: np.ndarray) -> np.ndarray:
    """Each bin's vector of channels at unit length, (F, C, T)."""
    return spectra / np.sqrt(power(spectra).sum(axis=1, keepdims=True) + TINY)


def held_out_fit(sums: np.ndarray, memory: float) -> np.ndarray:
    """Each block's projection on the direction of the others' average: (F, B, C, C) -> (B,)."""
    weights = fading(sums.shape[1], memory)
    np.fill_diagonal(weights, 0)
    own, others = (matrices.view(np.float32) for matrices in (sums, smoothed(sums, weights)))
    lengths = np.sqrt(np.einsum("fbij,fbij->fb", others, others))
    return (np.einsum("fbij,fbij->fb", own, others) / (lengths + TINY)).sum(axis=0)


def memory_weights(spectra: np.ndarray, mask: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Each block's weights on all blocks, (B, B), given the ``noise``'s covariance (F, C, C)."""
    sums = block_sums(directions(whitening(loaded(noise, _LOADING)) @ spectra), mask)
    count = sums.shape[1]
    fits = np.stack([held_out_fit(sums, memory) for memory in MEMORIES])
    best = (fits @ fading(count, _POOLING)).argmax(axis=0)
    choices = np.stack([fading(count, memory) for memory in MEMORIES])
    return choices[best, np.arange(count)]
