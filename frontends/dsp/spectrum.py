"""Framing and the short-time spectrum, on Kaldi's frame grid with snip-edges off."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Literal

import numpy as np
import scipy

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


def even_chunks(length: int, size: int) -> list[slice]:
    """As few slices of at most ``size`` frames as cover ``length``, all about equally long."""
    edges = np.linspace(0, length, -(-length // size) + 1).round().astype(int).tolist()
    return list(map(slice, edges, edges[1:]))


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
    """A view (frames, size) of ``samples`` (N,), mirrored at both ends.

    Frame ``t`` is centred on sample ``t * hop + hop / 2``. Needs ``size >= hop``.
    """
    return _framed(mirrored(samples, size, hop), size, hop)[: num_frames(len(samples), hop)]


def margin(size: int, hop: int) -> int:
    """How many samples the first frame starts before the signal."""
    return size // 2 - hop // 2


def samples_of(chunk: slice, size: int, hop: int) -> slice:
    """The part of a :func:`mirrored` signal that lies under a run of frames."""
    return slice(chunk.start * hop, (chunk.stop - 1) * hop + size)


def mirrored(samples: np.ndarray, size: int, hop: int) -> np.ndarray:
    """``samples`` (N,) extended at both ends, to cover all its frames."""
    before, length = margin(size, hop), len(samples)
    after = max(0, (num_frames(length, hop) - 1) * hop + size - before - length)
    if max(before, after) > length:
        return np.pad(samples, (before, after), mode="symmetric")
    return np.concatenate([samples[:before][::-1], samples, samples[::-1][:after]])


def _framed(samples: np.ndarray, size: int, hop: int) -> np.ndarray:
    """As ``sliding_window_view``, which takes longer than the FFTs of a short utterance."""
    shape, step = ((len(samples) - size) // hop + 1, size), samples.itemsize
    return np.ndarray(shape, samples.dtype, samples, strides=(hop * step, step))


def frame_spectra(
    framed: np.ndarray, taper: np.ndarray, preemphasis: float, remove_dc: bool
) -> np.ndarray:
    """The DFT after pre-emphasis and windowing: (frames, size) -> (frames, fft_size / 2 + 1)."""
    emphasized = framed[:, 1:] - np.float32(preemphasis) * framed[:, :-1]
    return _transform(framed, emphasized, taper, preemphasis, remove_dc)


def _transform(
    framed: np.ndarray, emphasized: np.ndarray, taper: np.ndarray, pole: float, remove_dc: bool
) -> np.ndarray:
    """``emphasized`` is each frame after pre-emphasis, from its second sample on."""
    size, gain = len(taper), np.float32(1 - pole)
    padded = np.zeros((len(framed), fft_size(size)), dtype=np.float32)
    padded[:, 0], padded[:, 1:size] = gain * framed[:, 0], emphasized
    if remove_dc:
        padded -= np.einsum("ti->t", framed)[:, None] * (gain / size)
    padded *= np.concatenate([taper, np.zeros(padded.shape[1] - size, np.float32)])
    return scipy.fft.rfft(padded, overwrite_x=True)


def power(spectra: np.ndarray) -> np.ndarray:
    """The squared magnitudes of complex64 values."""
    magnitudes = np.abs(spectra)
    return np.square(magnitudes, out=magnitudes)


def spectrogram(
    samples: np.ndarray,
    taper: np.ndarray,
    hop: int,
    preemphasis: float,
    remove_dc: bool,
    reduce: Callable[[np.ndarray], np.ndarray],
) -> np.ndarray:
    """What ``reduce`` makes of the :func:`power` of :func:`frame_spectra` of a signal (N,).

    It gets a few frames at a time, which stay in the cache; the whole spectrogram never exists.
    """
    size, count = len(taper), num_frames(len(samples), hop)
    padded, result = mirrored(samples, size, hop), np.empty((0, 0), dtype=np.float32)
    for chunk in chunks(count, 128):
        piece = padded[samples_of(chunk, size, hop)]
        # Frames overlap, so pre-emphasis is cheaper before the signal is cut up.
        emphasized = piece[1:] - np.float32(preemphasis) * piece[:-1]
        views = (_framed(piece, size, hop), _framed(emphasized, size - 1, hop))
        reduced = reduce(power(_transform(*views, taper, preemphasis, remove_dc)))
        if chunk.start == 0:
            result = np.empty((count, reduced.shape[1]), dtype=np.float32)
        result[chunk] = reduced
    return result
