"""Fitting the mixture to a spectrogram, whole or block by block (section 5.4)."""

import numpy as np

from frontends.dsp.spectrum import chunks
from frontends.lathoud.mixture import Mixture, fit, histogram, usable


def fit_spectrogram(
    magnitudes: np.ndarray, block_frames: int, num_bins: int, iterations: int
) -> Mixture:
    """The model that applies to each frame of (frames, bins); parameters are (frames, 1).

    Blocks do not overlap, except that a short last one borrows frames from the one before it, so
    every fit sees ``block_frames`` frames. With ``num_bins`` 0, EM runs on every magnitude.
    """
    length = len(magnitudes)
    size = min(block_frames, length)
    starts = np.minimum(np.arange(0, length, size), length - size)
    models = []
    for group in chunks(len(starts), 64):
        blocks = np.stack([magnitudes[start : start + size].ravel() for start in starts[group]])
        values, counts = histogram(blocks, num_bins) if num_bins else (blocks, usable(blocks))
        models.append(fit(values, counts, iterations))
    block_of_frame = np.arange(length) // size
    return Mixture(*(np.concatenate(parts)[block_of_frame] for parts in zip(*models, strict=True)))
