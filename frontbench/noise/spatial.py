"""Noise at several microphones.

The same signal in every channel would be unfair to single microphones, since subtracting one
channel from another removes it.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from frontbench.noise.mixing import sounding_offset, without_offset
from frontbench.noise.rooms import without_silent_end
from frontbench.noise.sources import Noise

#: A noise is played from at most so many places in a room.
MAX_SOURCES = 4
#: Channels that correlate more than this are copies, as in mono that was saved as stereo.
_COPY = 0.9999


def are_distinct(channels: np.ndarray) -> bool:
    """Whether none of (channels, N) is silent, or a copy of another."""
    if not np.ptp(channels, axis=1).all():
        return False
    correlations = np.corrcoef(channels)[np.triu_indices(len(channels), 1)]
    return bool((np.abs(correlations) < _COPY).all())


def recorded(channels: Sequence[Noise], offset: int, length: int) -> np.ndarray:
    """The same stretch of each channel of one recording: (channels, length)."""
    return np.stack([_stretch(noise, offset, length) for noise in channels])


def independent(
    noise: Noise, count: int, offset: int, length: int, rng: np.random.Generator
) -> np.ndarray:
    """Stretches of equal power, evenly spaced around the noise from ``offset``: (count, length)."""
    total = len(noise.samples)
    starts = (offset + total * np.arange(1, count) // count) % total
    offsets = [offset, *(sounding_offset(noise, int(start), length, rng) for start in starts)]
    stretches = np.stack([_stretch(noise, start, length) for start in offsets])
    norms = np.linalg.norm(stretches, axis=1, keepdims=True)
    return stretches * np.divide(norms[0], norms, out=np.zeros_like(norms), where=norms > 0)


def played(
    noise: Noise,
    responses: Sequence[np.ndarray],
    offset: int,
    length: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """An independent stretch through each of ``responses`` (channels, taps): (channels, length).

    All sources are equally loud at the array, and their reverberation has built up by the start.
    """
    responses = [without_silent_end(response.astype(float)) for response in responses]
    taps = max(response.shape[1] for response in responses)
    sources = independent(noise, len(responses), offset, length + taps - 1, rng)
    heard = np.zeros((len(responses[0]), length))
    for source, response in zip(sources, responses, strict=True):
        response = response / np.sqrt(np.sum(response**2) / len(response))
        heard += scipy.signal.oaconvolve(source[None], response, axes=1)[:, taps - 1 :][:, :length]
    return heard


def _stretch(noise: Noise, offset: int, length: int) -> np.ndarray:
    return without_offset(noise.samples.take(np.arange(offset, offset + length), mode="wrap"))
