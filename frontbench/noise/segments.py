"""Choosing the stretch of a noise that an utterance gets."""

from functools import lru_cache

import numpy as np

from frontbase.errors import InputError
from frontbench.noise.sources import Noise

_BLOCK_SECONDS = 0.02
#: A block is silent if it varies this much less than the whole noise: 50 dB.
_SILENT = 1e-5
#: A stretch is passed over if it has less than this share of the fullest one's sounding blocks.
_FULL_ENOUGH = 0.5
#: A stretch's mean is removed if it holds more than this share of the power: 0.04 dB.
_OFFSET_SHARE = 0.01


def sounding_offset(noise: Noise, offset: int, length: int, rng: np.random.Generator) -> int:
    """``offset``, or another if the ``length`` samples from there are mostly silence."""
    block = min(round(_BLOCK_SECONDS * noise.sampling_rate), len(noise.samples))
    is_sounding = _sounding_blocks(noise, block)
    if is_sounding.all():
        return offset
    blocks = max(1, length // block)
    starts = len(is_sounding) - blocks + 1 if length <= len(noise.samples) else len(is_sounding)
    totals = np.cumsum([0, *np.resize(is_sounding, starts + blocks - 1)])
    counts = totals[blocks:] - totals[:-blocks]
    if counts.max() < min(2, blocks):
        raise InputError(
            f"noise {noise.name!r} is silent for almost all of any "
            f"{length / noise.sampling_rate:.2f} s. Cut the silence out of the recording."
        )
    if counts[min(offset // block, starts - 1)] >= _FULL_ENOUGH * counts.max():
        return offset
    return block * int(rng.choice(np.flatnonzero(counts >= 0.9 * counts.max())))


@lru_cache(maxsize=16)
def _sounding_blocks(noise: Noise, block: int) -> np.ndarray:
    whole_blocks = noise.samples[: len(noise.samples) // block * block].reshape(-1, block)
    variances = whole_blocks.var(axis=1)
    return variances > _SILENT * variances.mean()


def without_offset(segment: np.ndarray) -> np.ndarray:
    """A constant masks no speech, so it must not count as noise: (N,) -> (N,)."""
    mean = segment.mean()
    return segment - mean if mean**2 > _OFFSET_SHARE * np.mean(segment**2) else segment
