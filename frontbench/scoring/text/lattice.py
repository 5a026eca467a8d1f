"""Texts that can be read in several ways, and the reading of one that is closest to another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

Tokens = tuple[str, ...]
_UNREACHED = 2**30


class Variant(NamedTuple):
    """Other ways to write the units from ``start`` up to ``stop``, the plainest first.

    Attributes:
        is_exact: Whether a reading counts only where the other text has the whole of it.
    """

    start: int
    stop: int
    readings: Sequence[Tokens]
    is_exact: bool = True


class Lattice:
    """A text's units, and variants of some. An empty unit is silent unless a variant says it."""

    def __init__(self, units: Sequence[str], variants: Sequence[Variant] = ()) -> None:
        self.units, self.variants = units, variants
        self.tokens = [unit for unit in units if unit]
        #: How many tokens come before each unit.
        self.position = np.cumsum([0, *map(bool, units)]).tolist()

    @cached_property
    def _joined(self) -> tuple[str, dict[int, int], dict[int, int]]:
        """The text without spaces, and the unit that starts or stops at each of its offsets."""
        starts, stops, offset = {}, {}, 0
        for index, unit in enumerate(self.units):
            if unit:
                starts[offset] = index
                offset += len(unit)
                stops[offset] = index + 1
        return "".join(self.units), starts, stops

    def find(self, reading: Tokens) -> Iterator[tuple[int, int]]:
        """The runs of units that spell ``reading``, wherever their spaces are."""
        text, starts, stops = self._joined
        wanted = "".join(reading)
        offset = text.find(wanted) if wanted else -1
        while offset >= 0:
            if offset in starts and offset + len(wanted) in stops:
                yield starts[offset], stops[offset + len(wanted)]
            offset = text.find(wanted, offset + 1)

    def between(self, start: int, stop: int) -> Tokens:
        return tuple(self.tokens[self.position[start] : self.position[stop]])


class _Arc(NamedTuple):
    """A way to write some units of the hypothesis, perhaps only at one place of the reference."""

    start: int
    tokens: Tokens
    place: int | None = None


def closest_reading(reference: Lattice, hypothesis: Lattice) -> list[str]:
    """The tokens of the hypothesis, spelt so that they have the fewest errors.

    The reference's variants respell the hypothesis too, so its own length never changes.
    """
    if reference.tokens == hypothesis.tokens:
        return hypothesis.tokens
    arcs = _variant_arcs(reference, hypothesis)
    if not arcs:
        return hypothesis.tokens
    for index in range(len(hypothesis.units)):
        arcs[index + 1].insert(0, _Arc(index, hypothesis.between(index, index + 1)))
    return _best_path(np.array(reference.tokens, dtype=str), arcs)


def _variant_arcs(reference: Lattice, hypothesis: Lattice) -> dict[int, list[_Arc]]:
    """By the unit at which they stop."""
    arcs, vocabulary = defaultdict(list), set(reference.tokens)
    for start, stop, readings, is_exact in hypothesis.variants:
        found = [reference.between(*run) for own in readings for run in reference.find(own)]
        if not is_exact:
            found += [*readings[:1], *(own for own in readings if vocabulary.intersection(own))]
        for tokens in dict.fromkeys(found):
            arcs[stop].append(_Arc(start, tokens))
    for first, last, readings, _ in reference.variants:
        tokens, place = reference.between(first, last), reference.position[first]
        for start, stop in (run for own in readings for run in hypothesis.find(own)):
            arcs[stop].append(_Arc(start, tokens, place))
    return arcs


def _advance(costs: np.ndarray, reference: np.ndarray, tokens: Tokens) -> np.ndarray:
    """Edit distances to each prefix of ``reference`` (R,), after more ``tokens``: (R + 1,)."""
    steps = np.arange(len(costs), dtype=np.int32)
    costs = np.minimum.accumulate(costs - steps) + steps
    for token in tokens:
        substituted = costs[:-1] + (reference != token)
        costs = costs + 1
        costs[1:] = np.minimum(costs[1:], substituted)
        costs = np.minimum.accumulate(costs - steps) + steps
    return costs


def _best_path(reference: np.ndarray, arcs: dict[int, list[_Arc]]) -> list[str]:
    places = np.arange(len(reference) + 1, dtype=np.int32)
    costs = [places]

    def before(arc: _Arc) -> np.ndarray:
        own = costs[arc.start]
        return own if arc.place is None else np.where(places == arc.place, own, _UNREACHED)

    for stop in range(1, len(arcs) + 1):
        costs.append(np.min([_advance(before(a), reference, a.tokens) for a in arcs[stop]], axis=0))

    path: list[Tokens] = []
    stop, place = len(arcs), len(reference)
    while stop:
        for arc in arcs[stop]:
            backwards = _advance(places[: place + 1], reference[:place][::-1], arc.tokens[::-1])
            totals = before(arc)[: place + 1] + backwards[::-1]
            if totals.min() == costs[stop][place]:
                break
        path.append(arc.tokens)
        stop, place = arc.start, int(totals.argmin())
    return [token for tokens in reversed(path) for token in tokens]
