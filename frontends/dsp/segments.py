"""Processing a long sequence in segments, which either abut or are cross-faded."""

import math

import numpy as np


def segment_starts(length: int, size: int, overlap: float) -> np.ndarray:
    """Whole segments of ``size`` frames, spread evenly over ``length`` frames.

    Without ``overlap`` they abut, and only the last reaches back as far as it must to be whole.
    """
    if not overlap:
        return np.minimum(np.arange(0, length, size), length - size)
    count = 1 + math.ceil((length - size) / max(1, size * (1 - overlap)))
    return np.round(np.linspace(0, length - size, count)).astype(int)


class CrossFade:
    """Joins segments of (size, width), given in order, into (length, width), fading each."""

    def __init__(self, length: int, size: int, width: int) -> None:
        self._taper = np.sin(np.pi * (np.arange(size, dtype=np.float32)[:, None] + 0.5) / size) ** 2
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
