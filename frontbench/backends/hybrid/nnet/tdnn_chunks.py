"""The TDNN's minibatches: chunks of speech, with their phones and when each may be heard."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import torch

from frontbench.backends.hybrid.nnet.dnn_training import shuffled_groups
from frontbench.backends.hybrid.nnet.mmi import Transcripts
from frontbench.backends.hybrid.nnet.tdnn import TdnnModel
from frontbench.data.language.lexicon import NUM_STATES

#: Steps of the network in a chunk: about two seconds at a stride of three frames.
_CHUNK_STEPS = 64
#: A chunk's steps are spread out or drawn together by up to this share, as if by another tempo.
_TEMPO_CHANGE = 0.1
#: A phone may be heard this many frames outside its alignment.
_TOLERANCE = 4


class Chunks(NamedTuple):
    """``inputs`` (chunks, steps, offsets, dim), and each step's aligned loop state."""

    inputs: np.ndarray
    said: Transcripts
    aligned: torch.Tensor


def phone_labels(pdfs: np.ndarray) -> np.ndarray:
    """From each frame's pdf to its phone's number, first pdf and middle pdf: (T,) -> (T, 3)."""
    # Neighbouring states never share a pdf, so each run of one pdf is one state.
    is_new_state = np.diff(pdfs, prepend=-1) != 0
    numbers = (np.cumsum(is_new_state) - 1) // NUM_STATES
    states = pdfs[is_new_state].reshape(-1, NUM_STATES)
    return np.column_stack([numbers, states[numbers, :2]]).astype(np.int32)


def phone_starts(labels: np.ndarray) -> np.ndarray:
    """The frames at which the phones of (T, 3) labels begin."""
    return np.flatnonzero(np.diff(labels, axis=0, prepend=-1).any(axis=1))


def _chunk_centres(num_frames: int, stride: int, rng: np.random.Generator) -> np.ndarray:
    """Chunks that cover the frames once, in random order: each step's frame, (chunks, steps)."""
    span = stride * _CHUNK_STEPS
    starts = rng.permutation(np.arange(0, num_frames, span)) + rng.integers(span)
    tempo = 1 + rng.uniform(-_TEMPO_CHANGE, _TEMPO_CHANGE, (len(starts), 1))
    return starts[:, None] + np.rint(stride * tempo * np.arange(_CHUNK_STEPS)).astype(int)


def _transcripts(states: np.ndarray, earliest: np.ndarray, latest: np.ndarray) -> Transcripts:
    """From the ring's (phones, 2) states, and the phones each step may hear (chunks, steps)."""
    first = earliest[:, :1] - 1
    numbers = first + np.arange((latest - first).max() + 1)
    is_allowed = (earliest[..., None] <= numbers[:, None]) & (numbers[:, None] <= latest[..., None])
    entries, loops = np.moveaxis(states.take(numbers, axis=0, mode="wrap"), 2, 0)
    return Transcripts(entries, loops, is_allowed)


def _phone_at(frames: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """In a ring of ``length`` frames, counting on from one round to the next."""
    rounds, within = np.divmod(frames, length)
    return rounds * len(starts) + np.searchsorted(starts, within, side="right") - 1


def minibatches(
    model: TdnnModel,
    features: Mapping[str, np.ndarray],
    labels: Mapping[str, np.ndarray],
    batch_size: int,
    rng: np.random.Generator,
) -> Iterator[Chunks]:
    """One epoch, from (T, 3) ``labels`` of a phone's number, entry state and loop state.

    Utterances are joined in a ring, so a chunk may run from the end of one into another.
    """
    for group in shuffled_groups(features, labels, rng):
        frames, phones = (np.concatenate(part) for part in zip(*group, strict=True))
        frames = (frames - model.mean) / model.deviation
        starts = phone_starts(phones)
        states = phones[starts, 1:].astype(np.int64)
        centres = _chunk_centres(len(frames), model.stride, rng)
        count = min(len(centres), math.ceil(centres.size / batch_size))
        for batch in np.array_split(centres, count):
            earliest = _phone_at(batch - _TOLERANCE, starts, len(frames))
            latest = _phone_at(batch + _TOLERANCE, starts, len(frames))
            yield Chunks(
                inputs=frames.take(batch[..., None] + model.offsets, axis=0, mode="wrap"),
                said=_transcripts(states, earliest, latest),
                aligned=torch.from_numpy(phones[:, 2].take(batch, mode="wrap")).long(),
            )
