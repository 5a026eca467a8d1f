"""Digital silence, such as ``cut.pad()`` adds: taking it out of audio, and its frames back in."""

from typing import Any, NamedTuple

import numpy as np

from frontends.dsp.spectrum import Signal, chunks, num_frames

#: The shortest runs of zeros that count, in seconds. Quiet 16-bit audio has shorter ones.
_AT_AN_END, _INSIDE = 0.01, 0.025
_CHUNK = 2**20
#: Longer audio is worth reading in place.
_COPIED = 2**22


class Spliced:
    """The ``spans`` of mono ``audio`` end to end, as a ``Signal`` that makes no copy of it all."""

    def __init__(self, audio: np.ndarray, spans: list[slice]) -> None:
        self._pieces = [audio[span] for span in spans]
        self._edges = np.cumsum([0, *map(len, self._pieces)])

    def __len__(self) -> int:
        return int(self._edges[-1])

    def __getitem__(self, span: slice, /) -> np.ndarray:
        start, stop, _ = span.indices(len(self))
        first = np.searchsorted(self._edges, start, side="right") - 1
        parts = [
            self._pieces[n][max(start - self._edges[n], 0) : stop - self._edges[n]]
            for n in range(first, np.searchsorted(self._edges, stop))
        ]
        return np.concatenate([self._pieces[0][:0], *parts])


class Part:
    """A ``span`` of a ``Signal``, of which nothing is read until it is asked for."""

    def __init__(self, audio: Signal, span: slice) -> None:
        self._audio = audio
        self._indices = range(len(audio))[span]

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, span: slice, /) -> np.ndarray:
        indices = self._indices[span]
        return self._audio[indices.start : indices.stop]


class Sound(NamedTuple):
    """Audio without its digital silence.

    Attributes:
        samples: What is left, (N,) or (channels, N): an array, or :class:`Spliced`.
        is_kept: Which frames of the original audio its frames stand for, (frames,).
    """

    samples: Any
    is_kept: np.ndarray

    def restore(self, features: np.ndarray, silent_frame: np.ndarray) -> np.ndarray:
        """(kept frames, dim) -> (frames, dim), with ``silent_frame`` (dim,) in the gaps."""
        result = np.empty((len(self.is_kept), features.shape[1]), features.dtype)
        result[self.is_kept] = features
        result[~self.is_kept] = silent_frame
        return result


def silent_runs(audio: np.ndarray, rate: int) -> np.ndarray:
    """Where each long run of zeros in all channels starts and stops, in samples: (runs, 2)."""
    length, edges = audio.shape[-1], []
    was_zero = False
    for chunk in chunks(length, _CHUNK):
        part = audio[..., chunk]
        is_zero = np.asarray(part == 0 if part.ndim == 1 else ~part.any(axis=0))
        edges.append(chunk.start + np.flatnonzero(np.diff(is_zero, prepend=was_zero)))
        was_zero = is_zero[-1]
    runs = np.concatenate([*edges, np.full(int(was_zero), length)]).reshape(-1, 2)
    starts, stops = runs.T
    is_at_an_end = (starts == 0) | (stops == length)
    return runs[stops - starts >= rate * np.where(is_at_an_end, _AT_AN_END, _INSIDE)]


def inner_span(audio: Signal, rate: int) -> slice:
    """All but the digital silence at either end. Only those ends are read."""
    length, first, stop = len(audio), 0, 0
    parts = list(chunks(length, _CHUNK))
    for part in parts:
        if (sounds := audio[part] != 0).any():
            first = part.start + int(sounds.argmax())
            break
    for part in reversed(parts):
        if (sounds := audio[part] != 0).any():
            stop = part.stop - int(sounds[::-1].argmax())
            break
    shortest = rate * _AT_AN_END
    return slice(first if first >= shortest else 0, stop if length - stop >= shortest else length)


def kept_spans(audio: np.ndarray, rate: int, hop: int) -> tuple[list[slice], np.ndarray]:
    """The samples and the frames that lie outside the silence, or all if no frame would be left.

    Before a sound only whole hops go, so that its frames stay where they were.
    """
    length = audio.shape[-1]
    is_kept = np.ones(num_frames(length, hop), dtype=bool)
    spans, position = [], 0
    for start, stop in silent_runs(audio, rate):
        if stop < length:
            stop -= (stop - start) % hop
        is_kept[num_frames(start, hop) : num_frames(stop, hop)] = False
        spans.append(slice(position, start))
        position = stop
    if not is_kept.any():
        return [slice(0, length)], np.ones_like(is_kept)
    return [*spans, slice(position, length)], is_kept


def without_silence(audio: np.ndarray, rate: int, hop: int, may_splice: bool = False) -> Sound:
    """Cut (N,) or (channels, N) audio down to its :func:`kept_spans`."""
    spans, is_kept = kept_spans(audio, rate, hop)
    if len(spans) == 1:
        return Sound(audio, is_kept)
    if may_splice and len(audio) > _COPIED:
        return Sound(Spliced(audio, spans), is_kept)
    pieces = [audio[..., span] for span in spans if span.start < span.stop]
    return Sound(pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=-1), is_kept)
