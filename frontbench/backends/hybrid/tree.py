"""State tying: which output distribution (pdf) each HMM state uses in each phonetic context.

After Young, Odell and Woodland (1994), with questions found by clustering phones, as in Kaldi.
"""

import heapq
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from frontbench.data.language.lexicon import (
    ALONE,
    FIRST,
    LAST,
    NUM_POSITIONS,
    NUM_STATES,
    phone_of,
    position_of,
)
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.gmm import with_squares

_KIND, _VERSION = "state-tying tree", 1
#: The axes of ``Tree.table``.
_PHONE, _STATE, _POSITION, _LEFT, _RIGHT = range(5)
_POSITION_SETS = ([FIRST], [LAST], [ALONE], [FIRST, ALONE], [LAST, ALONE], [FIRST, LAST, ALONE])


class Alignment(NamedTuple):
    """An utterance's phones as graph labels (phones,), and each state's frames (phones, 3)."""

    units: np.ndarray
    durations: np.ndarray

    def contexts(self) -> tuple[np.ndarray, ...]:
        """Each state's index into ``Tree.table``: five arrays of (3 x phones,)."""
        phones = np.pad(phone_of(self.units), 1)[:, None]
        position = position_of(self.units)[:, None]
        axes = (phones[1:-1], np.arange(NUM_STATES), position, phones[:-2], phones[2:])
        return tuple(axis.ravel() for axis in np.broadcast_arrays(*axes))


@dataclass(frozen=True)
class Tree:
    """The tree, compiled to ``table[phone, state, word position, left phone, right phone]``.

    No pdf is shared between phones, or between the states of one phone.
    """

    table: np.ndarray

    @classmethod
    def monophone(cls, num_phones: int) -> Self:
        pdfs = np.arange(num_phones * NUM_STATES, dtype=np.int32).reshape(-1, NUM_STATES, 1, 1, 1)
        return cls(np.tile(pdfs, (1, 1, NUM_POSITIONS, num_phones, num_phones)))

    @property
    def num_pdfs(self) -> int:
        return int(self.table.max()) + 1

    def pdfs(self, triphones: np.ndarray) -> np.ndarray:
        """The pdfs (N, 3) of the states of (N, 3) graph labels: left, centre and right."""
        left, centre, right = phone_of(triphones).T
        return self.table[centre, :, position_of(triphones[:, 1]), left, right]

    def frame_pdfs(self, alignment: Alignment) -> np.ndarray:
        """Each frame's pdf, (frames,)."""
        return np.repeat(self.table[alignment.contexts()], alignment.durations.ravel())

    def save(self, path: Path) -> None:
        save_arrays(path, _KIND, _VERSION, {"table": self.table})

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls(load_arrays(path, _KIND, _VERSION)["table"])


def context_statistics(
    utterances: Iterable[tuple[np.ndarray, Alignment]],
) -> tuple[np.ndarray, np.ndarray]:
    """Each context seen, (N, 5), with its sums of [1, x, x^2], (N, 1 + 2D)."""
    sums: dict[tuple[int, ...], np.ndarray] = {}
    for features, alignment in utterances:
        durations = alignment.durations.ravel()
        expanded = with_squares(features.astype(np.float64))
        segments = np.add.reduceat(expanded, np.cumsum(durations) - durations)
        contexts = np.transpose(alignment.contexts()).tolist()
        for context, segment in zip(map(tuple, contexts), segments, strict=True):
            sums[context] = sums.get(context, 0) + segment
    return np.array(list(sums)), np.array(list(sums.values()))


def log_likelihood(sums: np.ndarray, variance_floor: np.ndarray) -> np.ndarray:
    """Of data under its own diagonal Gaussian, less a constant a frame: (..., 1 + 2D) -> (...)."""
    counts = sums[..., :1]
    means, squares = np.split(sums[..., 1:] / np.maximum(counts, 1e-10), 2, axis=-1)
    return -0.5 * (counts * np.log(np.maximum(squares - means**2, variance_floor))).sum(axis=-1)


def phone_questions(sums: np.ndarray, variance_floor: np.ndarray) -> np.ndarray:
    """Sets of similar phones, (questions, phones), from per-phone sums (phones, 1 + 2D).

    Every cluster formed by bottom-up merging, at the least loss of likelihood, is a question.
    """
    clusters = np.eye(len(sums), dtype=bool)
    questions = list(clusters)
    while len(clusters) > 2:
        pooled = clusters @ sums
        alone = log_likelihood(pooled, variance_floor)
        loss = alone[:, None] + alone - log_likelihood(pooled[:, None] + pooled, variance_floor)
        np.fill_diagonal(loss, np.inf)
        a, b = np.unravel_index(loss.argmin(), loss.shape)
        questions.append(clusters[a] | clusters[b])
        clusters = np.vstack([np.delete(clusters, [a, b], axis=0), questions[-1]])
    return np.array(questions)


def _questions(
    contexts: np.ndarray, sums: np.ndarray, num_phones: int, floor: np.ndarray
) -> dict[int, np.ndarray]:
    """For each axis that may be asked about, the sets of values that answer yes."""
    by_state = np.zeros((NUM_STATES, num_phones, sums.shape[1]))
    np.add.at(by_state, (contexts[:, _STATE], contexts[:, _PHONE]), sums)
    first, middle, last = (phone_questions(state, floor) for state in by_state)
    return {
        # A neighbour matters most through the end of it that touches this phone.
        _LEFT: np.unique(np.vstack([middle, last]), axis=0),
        _RIGHT: np.unique(np.vstack([middle, first]), axis=0),
        _POSITION: np.array([np.isin(range(NUM_POSITIONS), yes) for yes in _POSITION_SETS]),
    }


def grow_tree(
    contexts: np.ndarray, sums: np.ndarray, num_phones: int, max_pdfs: int, min_frames: int
) -> Tree:
    """Split monophone states, best gain in likelihood first. Silence stays context-free."""
    mean, square = np.split(sums[:, 1:].sum(axis=0) / sums[:, 0].sum(), 2)
    floor = np.maximum(0.01 * (square - mean**2), 1e-10)
    questions = _questions(contexts, sums, num_phones, floor)
    table = Tree.monophone(num_phones).table
    leaves = table[tuple(contexts.T)]
    candidates: list[tuple[float, int, int, int]] = []

    def offer_best_split(pdf: int) -> None:
        members = np.flatnonzero(leaves == pdf)
        total, best = sums[members].sum(axis=0), (0.0, pdf, 0, 0)
        for axis, sets in questions.items():
            yes = sets[:, contexts[members, axis]] @ sums[members]
            no = total - yes
            gain = log_likelihood(yes, floor) + log_likelihood(no, floor)
            gain -= log_likelihood(total, floor)
            gain[np.minimum(yes[:, 0], no[:, 0]) < min_frames] = -np.inf
            best = min(best, (-float(gain.max()), pdf, axis, int(gain.argmax())))
        if best[0] < 0:
            heapq.heappush(candidates, best)

    for pdf in range(NUM_STATES, num_phones * NUM_STATES):
        offer_best_split(pdf)
    for new_pdf in itertools.count(num_phones * NUM_STATES):
        if new_pdf >= max_pdfs or not candidates:
            break
        _, pdf, axis, question = heapq.heappop(candidates)
        answers = questions[axis][question]
        root = table[tuple(contexts[np.argmax(leaves == pdf), :_POSITION])]
        root[(root == pdf) & answers[np.indices(root.shape)[axis - _POSITION]]] = new_pdf
        leaves[(leaves == pdf) & answers[contexts[:, axis]]] = new_pdf
        offer_best_split(pdf)
        offer_best_split(new_pdf)
    return Tree(table)
