"""Processing a long sequence in segments, which either abut or are cross-faded."""

import math
from collections.abc import Callable, Generator
from itertools import pairwise

import numpy as np


def segment_starts(length: int, size: int, overlap: float) -> np.ndarray:
    """Whole segments of ``size`` frames, spread evenly over ``length`` frames.

    Without ``overlap`` they abut, and only the last reaches back as far as it must to be whole.
    """
    if not overlap:
        return np.minimum(np.arange(0, length, size), length - size)
    count = 1 + math.ceil((length - size) / max(1, size * (1 - overlap)))
    return np.round(np.linspace(0, length - size, count)).astype(int)


def even_size(length: int, limit: int, overlap: float) -> int:
    """The shortest segments that cover ``length`` with no more of them than those of ``limit``."""
    if length <= limit:
        return limit
    count = len(segment_starts(length, limit, overlap))
    return min(math.ceil(length / (1 + (count - 1) * (1 - overlap))) + 1, limit)


def _fade(size: int) -> np.ndarray:
    return np.sin(np.pi * (np.arange(size, dtype=np.float32) + 0.5) / size) ** 2


def cross_faded(
    segment: Callable[[slice], np.ndarray], length: int, size: int, overlap: float
) -> Generator[np.ndarray, None, None]:
    """As :class:`CrossFade`, for samples too many to hold: consecutive runs (n,) of the result.

    ``segment`` makes the samples of a span of at most ``size``.
    """
    if length <= size:
        yield segment(slice(0, length))
        return
    fade = _fade(size)
    total, weight = np.zeros_like(fade), np.zeros_like(fade)
    for start, following in pairwise([*segment_starts(length, size, overlap).tolist(), length]):
        total += fade * segment(slice(start, start + size))
        weight += fade
        done = following - start
        yield total[:done] / weight[:done]
        total, weight = (np.pad(sums[done:], (0, done)) for sums in (total, weight))


class CrossFade:
    """Joins segments of (size, width), given in order, into (length, width), fading each."""

    def __init__(self, length: int, size: int, width: int) -> None:
        self._taper = _fade(size)[:, None]
        self._sum = np.zeros((length, width), dtype=np.float32)
        #: Frames before this one are finished, and ``_weight`` is for those from it on.
        self._start = 0
        self._weight = np.zeros_like(self._taper)

    def add(self, start: int, segment: np.ndarray) -> None:
        if start > self._start:
            self._finish(start)
        self._sum[start : start + len(segment)] += self._taper * segment
        self._weight += self._taper

    def result(self) -> np.ndarray:
        self._finish(len(self._sum))
        return self._sum

    def _finish(self, stop: int) -> None:
        done, rest = self._weight[: stop - self._start], self._weight[stop - self._start :]
        self._sum[self._start : stop] /= done
        self._weight = np.concatenate([rest, np.zeros_like(done)])
        self._start = stop


class Abutting:
    """Joins segments, given in order, into (length, width). A frame comes from the first one."""

    def __init__(self, length: int, width: int) -> None:
        self._joined = np.zeros((length, width), dtype=np.float32)
        self._filled = 0

    def add(self, start: int, segment: np.ndarray) -> None:
        stop = start + len(segment)
        self._joined[self._filled : stop] = segment[self._filled - start :]
        self._filled = stop

    def result(self) -> np.ndarray:
        return self._joined
