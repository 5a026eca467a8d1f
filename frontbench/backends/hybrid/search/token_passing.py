"""Viterbi beam search over a flat graph, pruned by the rules of Kaldi's ``FasterDecoder``."""

from typing import NamedTuple

import numpy as np

from frontbench.backends.hybrid.search.graph import NEVER, FlatGraph
from frontends.dsp.compiled import compiled

#: The best path into a graph state: its cost, the graph's share of that, its history as a lattice
#: node, and a hash of its words.
TOKEN = np.dtype(
    [("state", "i4"), ("cost", "f4"), ("graph_cost", "f4"), ("node", "i4"), ("hash", "i4")]
)
#: Kaldi's least number of active states, and its slack on a beam that such a limit has set.
_MIN_ACTIVE, _BEAM_DELTA = 20, 0.5
_BINS = 512
_HASH_FACTOR = 1_000_003


class Rules(NamedTuple):
    """How paths are scored and pruned. A ``lattice_beam`` of 0 keeps only the best history."""

    acoustic_scale: np.float32
    penalty: np.float32
    beam: np.float32
    max_active: int
    lattice_beam: np.float32


class Memory(NamedTuple):
    """Two rows of tokens that frames take in turn, each state's place in a row, and the lattice."""

    tokens: np.ndarray
    slots: np.ndarray
    nodes: np.ndarray


class Progress(NamedTuple):
    """Steps taken, and the tokens and nodes in use. The first step only follows epsilons."""

    steps: int
    tokens: int
    nodes: int


@compiled
def _limits(tokens: np.ndarray, rules: Rules) -> tuple[int, np.float32, np.float32]:
    """The best token, how much more the others may cost, and the beam for the next frame."""
    best, lowest, highest = 0, NEVER, -NEVER
    for index in range(len(tokens)):
        highest = max(highest, tokens[index].cost)
        if tokens[index].cost < lowest:
            best, lowest = index, tokens[index].cost
    if len(tokens) <= _MIN_ACTIVE:
        return best, NEVER, NEVER
    within = 0
    for token in tokens:
        within += token.cost < lowest + rules.beam
    if within <= _MIN_ACTIVE:
        margin = np.sort(tokens["cost"])[_MIN_ACTIVE] - lowest
    elif within > rules.max_active:
        width = max(min(rules.beam, highest - lowest), np.float32(1e-3)) / np.float32(_BINS)
        counts = np.zeros(_BINS + 1, np.int32)
        for token in tokens:
            counts[int(min((token.cost - lowest) / width, _BINS))] += 1
        margin = width * (1 + np.searchsorted(np.cumsum(counts), rules.max_active))
    else:
        return best, rules.beam, rules.beam
    return best, np.float32(margin), np.float32(margin + _BEAM_DELTA)


@compiled
def _add_node(nodes: np.ndarray, index: int, previous: int, word: int, rival: int) -> None:
    nodes[index].previous = previous
    nodes[index].word = word
    nodes[index].rival = rival


@compiled
def _offer(
    held: np.record,
    source: np.record,
    word: int,
    cost: np.float32,
    graph_cost: np.float32,
    nodes: np.ndarray,
    used: int,
    lattice_beam: np.float32,
) -> int:
    """Let a path from ``source`` compete with the token ``held``. Returns the nodes now used."""
    words = np.int32(source.hash * _HASH_FACTOR + word) if word else source.hash
    is_rival = abs(cost - held.cost) < lattice_beam and words != held.hash
    wins = cost < held.cost
    if not (wins or is_rival):
        return used
    node = source.node
    if word:
        _add_node(nodes, used, node, word, 0)
        node, used = used, used + 1
    if is_rival:
        winner, loser = (node, held.node) if wins else (held.node, node)
        _add_node(nodes, used, winner, 0, loser)
        nodes[used].gap = abs(cost - held.cost)
        change = graph_cost - held.graph_cost
        nodes[used].graph_gap = -change if wins else change
        node, used = used, used + 1
    held.node = node
    if wins:
        held.cost = cost
        held.graph_cost = graph_cost
        held.hash = words
    return used


@compiled
def _token_of(
    state: int | np.uint32, tokens: np.ndarray, count: int, slots: np.ndarray
) -> tuple[int, int]:
    """Where the token of ``state`` is, after adding an empty one if need be, and the new count.

    ``slots`` is never cleared: an entry counts only if the token that it names agrees.
    """
    slot = int(slots[state])
    if slot < count and tokens[slot].state == state:
        return slot, count
    slots[state] = count
    tokens[count].state = state
    tokens[count].cost = NEVER
    return count, count + 1


@compiled
def _has_epsilons(bounds: np.ndarray, state: int) -> bool:
    return bool(bounds[2 * state] < bounds[2 * state + 1])


@compiled
def _follow_epsilons(
    graph: FlatGraph,
    rules: Rules,
    tokens: np.ndarray,
    count: int,
    slots: np.ndarray,
    nodes: np.ndarray,
    used: int,
    cutoff: np.float32,
) -> tuple[int, int]:
    """Extend ``tokens[:count]``. Returns the new count and nodes used, or -1 if nodes ran out."""
    bounds, arcs = graph.bounds, graph.arcs
    waiting = [i for i in range(count) if _has_epsilons(bounds, tokens[i].state)]
    turn = 0
    while turn < len(waiting):
        source = tokens[waiting[turn]]
        turn += 1
        for index in range(bounds[2 * source.state], bounds[2 * source.state + 1]):
            arc = arcs[index]
            step = arc.cost + rules.penalty if arc.word else arc.cost
            cost = source.cost + step
            if cost > cutoff:
                continue
            if used + 2 > len(nodes):
                return count, -1
            slot, count = _token_of(arc.target, tokens, count, slots)
            if cost < tokens[slot].cost:
                waiting.append(slot)
            graph_cost = source.graph_cost + step
            used = _offer(
                tokens[slot], source, arc.word, cost, graph_cost, nodes, used, rules.lattice_beam
            )
    return count, used


@compiled
def _emit(
    graph: FlatGraph,
    rules: Rules,
    scores: np.ndarray,
    before: np.ndarray,
    tokens: np.ndarray,
    slots: np.ndarray,
    nodes: np.ndarray,
    used: int,
) -> tuple[int, int, np.float32]:
    """Pass the tokens ``before`` through one frame of (pdfs,) ``scores``, into ``tokens``.

    Returns their count, the nodes now used (-1 if they ran out), and the highest cost allowed.
    """
    bounds, arcs = graph.bounds, graph.arcs
    best, margin, beam = _limits(before, rules)
    lowest = before[best].cost
    count, cutoff = 0, NEVER
    # The best token goes first, since it gives a tight cutoff for the others.
    for turn in range(-1, len(before)):
        source = before[best if turn < 0 else turn]
        above = source.cost - lowest
        if above > margin or turn == best:
            continue
        first, last = bounds[2 * source.state + 1], bounds[2 * source.state + 2]
        if used + 2 * (last - first) > len(nodes):
            return count, -1, cutoff
        for index in range(first, last):
            arc = arcs[index]
            step = arc.cost + rules.penalty if arc.word else arc.cost
            cost = above + step - rules.acoustic_scale * scores[np.uint32(arc.label - 1)]
            if cost >= cutoff:
                continue
            cutoff = min(cutoff, cost + beam)
            slot, count = _token_of(np.uint32(arc.target), tokens, count, slots)
            graph_cost = source.graph_cost + step
            used = _offer(
                tokens[slot], source, arc.word, cost, graph_cost, nodes, used, rules.lattice_beam
            )
    return count, used, cutoff


@compiled
def advance(
    graph: FlatGraph, rules: Rules, scores: np.ndarray, memory: Memory, progress: Progress
) -> Progress:
    """Search on until the (frames, pdfs) ``scores`` end, no token is left, or nodes run out."""
    slots, nodes = memory.slots, memory.nodes
    while progress.steps <= len(scores) and progress.tokens:
        before = memory.tokens[progress.steps % 2, : progress.tokens]
        tokens = memory.tokens[(progress.steps + 1) % 2]
        if progress.steps:
            frame = scores[progress.steps - 1]
            count, used, cutoff = _emit(
                graph, rules, frame, before, tokens, slots, nodes, progress.nodes
            )
        else:
            tokens[0] = before[0]
            slots[graph.start] = 0
            count, used, cutoff = 1, progress.nodes, NEVER
        if used > 0:
            count, used = _follow_epsilons(graph, rules, tokens, count, slots, nodes, used, cutoff)
        if used < 0:
            break
        progress = Progress(progress.steps + 1, count, used)
    return progress


@compiled
def finish(
    tokens: np.ndarray, finals: np.ndarray, nodes: np.ndarray, used: int, lattice_beam: np.float32
) -> int:
    """The history of all ``tokens`` together, each with its cost in ``finals``."""
    merged = tokens[:1].copy()
    merged[0].cost = NEVER
    for index in range(len(tokens)):
        if finals[index] < NEVER:
            source = tokens[index]
            cost, graph_cost = source.cost + finals[index], source.graph_cost + finals[index]
            used = _offer(merged[0], source, 0, cost, graph_cost, nodes, used, lattice_beam)
    return int(merged[0].node)
