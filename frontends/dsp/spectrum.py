"""Framing and the short-time spectrum, on Kaldi's frame grid with snip-edges off."""

from collections.abc import Iterator
from functools import cache
from typing import Literal

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

Window = Literal["hamming", "hanning", "povey", "rectangular"]


def num_frames(num_samples: int, hop: int) -> int:
    """The number of frames that Lhotse expects."""
    return (num_samples + hop // 2) // hop


def fft_size(window_size: int) -> int:
    """The smallest power of two that holds a window."""
    return 1 << (window_size - 1).bit_length()


def chunks(length: int, size: int = 512) -> Iterator[slice]:
    """Slices that cover ``length`` frames, keeping temporaries small on long recordings."""
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


@cache
def window(kind: Window, size: int) -> np.ndarray:
    """A symmetric analysis window, (size,)."""
    shapes = {
        "hamming": np.hamming(size),
        "hanning": np.hanning(size),
        "povey": np.hanning(size) ** 0.85,
        "rectangular": np.ones(size),
    }
    return shapes[kind].astype(np.float32)


def frames(samples: np.ndarray, size: int, hop: int) -> np.ndarray:
    """A read-only view (frames, size) of ``samples`` (N,), mirrored at both ends.

    Frame ``t`` is centred on sample ``t * hop + hop / 2``. Needs ``size >= hop``.
    """
    count = num_frames(len(samples), hop)
    before = size // 2 - hop // 2
    after = max(0, (count - 1) * hop + size - before - len(samples))
    padded = np.pad(samples, (before, after), mode="symmetric")
    return sliding_window_view(padded, size)[::hop][:count]


def frame_magnitudes(
    framed: np.ndarray, taper: np.ndarray, preemphasis: float, remove_dc: bool
) -> np.ndarray:
    """|DFT| after pre-emphasis and windowing: (frames, size) -> (frames, fft_size / 2 + 1)."""
    size = len(taper)
    if remove_dc:
        framed = framed - framed.mean(axis=1, keepdims=True)
    padded = np.zeros((len(framed), fft_size(size)), dtype=np.float32)
    padded[:, 0] = (1 - preemphasis) * framed[:, 0]
    padded[:, 1:size] = framed[:, 1:] - preemphasis * framed[:, :-1]
    padded[:, :size] *= taper
    return np.abs(scipy.fft.rfft(padded, overwrite_x=True))


def magnitude_spectrogram(
    samples: np.ndarray, taper: np.ndarray, hop: int, preemphasis: float, remove_dc: bool
) -> np.ndarray:
    """:func:`frame_magnitudes` of a whole signal (N,), as float32."""
    framed = frames(samples, len(taper), hop)
    magnitudes = np.empty((len(framed), fft_size(len(taper)) // 2 + 1), dtype=np.float32)
    for chunk in chunks(len(framed)):
        magnitudes[chunk] = frame_magnitudes(framed[chunk], taper, preemphasis, remove_dc)
    return magnitudes
