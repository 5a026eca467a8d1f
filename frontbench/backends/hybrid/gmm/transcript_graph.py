"""The HMM of one transcript: every pronunciation, with optional silence around the words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frontbench.backends.hybrid.search.graph import SILENCE_UNIT
from frontbench.backends.hybrid.tree import Tree
from frontbench.data.language.lexicon import NUM_STATES, Lexicon


class TranscriptGraph(NamedTuple):
    """State 0 is the start. Every other state has a self-loop, and arcs from earlier states.

    All paths are equally likely, as in the decoding graph, so arcs have no cost.

    Attributes:
        units, pdfs: Each state's phone as a graph label, and its pdf.
        sources: The arcs into state ``s`` come from ``sources[first_arc[s]:first_arc[s + 1]]``.
        reach: For each state, one more than the last state that it leads to.
        finals: The states in which a path may end.
    """

    units: np.ndarray
    pdfs: np.ndarray
    first_arc: np.ndarray
    sources: np.ndarray
    reach: np.ndarray
    finals: np.ndarray


def _phone_graph(words: Sequence[str], lexicon: Lexicon) -> tuple[list[int], list[list[int]]]:
    """Each node's phone label, and the nodes before it. The first and last nodes are epsilons."""
    units, previous = [0, SILENCE_UNIT], [[], [0]]
    ends = [0, 1]
    for word in words:
        word_ends = []
        for variant in lexicon.entries[word]:
            before = ends
            for label in lexicon.units(variant):
                previous.append(before)
                before = [len(units)]
                units.append(label)
            word_ends += before
        ends = [*word_ends, len(units)]
        previous.append(word_ends)
        units.append(SILENCE_UNIT)
    return [*units, 0], [*previous, ends]


def _in_context(units: list[int], previous: list[list[int]]) -> tuple[np.ndarray, list[list[int]]]:
    """Copy each node for each pair of neighbours.

    Returns the copies' labels (copies, 3), and the last states of the copies before each. One more
    list holds those before the end.
    """
    following: list[list[int]] = [[] for _ in units]
    for node, earlier in enumerate(previous):
        for left in earlier:
            following[left].append(node)
    exits = {(0, node): [0] for node in following[0]}
    triphones, entries = [], []
    for node in range(1, len(units) - 1):
        for left in previous[node]:
            for right in following[node]:
                triphones.append((units[left], units[node], units[right]))
                entries.append(exits[left, node])
                exits.setdefault((node, right), []).append(NUM_STATES * len(triphones))
    entries.append([state for left in previous[-1] for state in exits[left, len(units) - 1]])
    return np.array(triphones), entries


def transcript_graph(words: Sequence[str], lexicon: Lexicon, tree: Tree) -> TranscriptGraph:
    triphones, (*entries, finals) = _in_context(*_phone_graph(words, lexicon))
    states = np.arange(1 + NUM_STATES * len(triphones))
    counts = np.minimum(states, 1)
    counts[1::NUM_STATES] = [len(entry) for entry in entries]
    targets = np.repeat(states, counts)
    sources = targets - 1
    sources[sources % NUM_STATES == 0] = [state for entry in entries for state in entry]
    reach = states + 1
    np.maximum.at(reach, sources, targets + 1)
    return TranscriptGraph(
        units=np.append(0, np.repeat(triphones[:, 1], NUM_STATES)),
        pdfs=np.append(0, tree.pdfs(triphones)),
        first_arc=np.append(0, np.cumsum(counts)),
        sources=sources,
        reach=reach,
        finals=np.array([state for state in finals if state]),
    )
