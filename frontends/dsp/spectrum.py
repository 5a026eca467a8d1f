"""Framing and the short-time spectrum, on Kaldi's frame grid with snip-edges off."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Literal, Protocol

import numpy as np
import scipy

Window = Literal["hamming", "hanning", "povey", "rectangular"]


class Signal(Protocol):
    """Samples (N,), or something that makes any run of them when it is asked."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> np.ndarray: ...


def num_frames(num_samples: int, hop: int) -> int:
    """The number of frames that Lhotse expects."""
    return (num_samples + hop // 2) // hop


def fft_size(window_size: int) -> int:
    """The smallest power of two that holds a window."""
    return 1 << (window_size - 1).bit_length()


def chunks(length: int, size: int = 512) -> Iterator[slice]:
    """Slices that cover ``length`` frames, keeping temporaries small on long recordings."""
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def with_context(chunk: slice, reach: int, length: int) -> tuple[slice, slice]:
    """``chunk`` with up to ``reach`` more frames on either side, and where it lies in those."""
    wide = slice(max(chunk.start - reach, 0), min(chunk.stop + reach, length))
    return wide, slice(chunk.start - wide.start, chunk.stop - wide.start)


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


def frames(samples: Signal, size: int, hop: int, span: slice = slice(None)) -> np.ndarray:
    """A view (frames, size) of a ``span`` of the frames of ``samples``, mirrored at both ends.

    Frame ``t`` is centred on sample ``t * hop + hop / 2``. Needs ``size >= hop``.
    """
    start, stop, _ = span.indices(num_frames(len(samples), hop))
    return _framed(samples_under(samples, slice(start, stop), size, hop), size, hop)


def margin(size: int, hop: int) -> int:
    """How many samples the first frame starts before the signal."""
    return size // 2 - hop // 2


def samples_under(samples: Signal, chunk: slice, size: int, hop: int) -> np.ndarray:
    """What lies under a run of frames. Beyond its ends, the signal is mirrored."""
    start = chunk.start * hop - margin(size, hop)
    stop = start + (chunk.stop - chunk.start - 1) * hop + size
    length = len(samples)
    before, after = max(-start, 0), max(stop - length, 0)
    if max(before, after) > length:
        whole = np.pad(samples[:], (before, after), mode="symmetric")
        return whole[start + before : stop + before]
    inside = samples[start + before : stop - after]
    if not (before or after):
        return np.ascontiguousarray(inside)
    return np.concatenate([samples[:before][::-1], inside, samples[length - after :][::-1]])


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
    samples: Signal,
    taper: np.ndarray,
    hop: int,
    preemphasis: float,
    remove_dc: bool,
    reduce: Callable[[np.ndarray], np.ndarray],
    span: slice = slice(None),
) -> np.ndarray:
    """What ``reduce`` makes of the :func:`power` of :func:`frame_spectra` of a ``span`` of frames.

    It gets a few frames at a time, which stay in the cache; the whole spectrogram never exists.
    """
    first, last, _ = span.indices(num_frames(len(samples), hop))
    size, count = len(taper), last - first
    result = np.empty((0, 0), dtype=np.float32)
    for chunk in chunks(count, 128):
        piece = samples_under(samples, slice(first + chunk.start, first + chunk.stop), size, hop)
        # Frames overlap, so pre-emphasis is cheaper before the signal is cut up.
        emphasized = piece[1:] - np.float32(preemphasis) * piece[:-1]
        views = (_framed(piece, size, hop), _framed(emphasized, size - 1, hop))
        reduced = reduce(power(_transform(*views, taper, preemphasis, remove_dc)))
        if chunk.start == 0:
            result = np.empty((count, reduced.shape[1]), dtype=np.float32)
        result[chunk] = reduced
    return result
