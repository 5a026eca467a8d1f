"""Weighted finite-state graphs, built as in Kaldi's ``mkgraph.sh`` (Mohri, Pereira and Riley).

Input labels of finished graphs are pdfs plus one. Staying in an HMM state and leaving it are
equally likely, so transitions add the same cost to every path and are left out.
"""

import math
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import kaldifst
import kaldilm
import numpy as np
from kaldifst import StdVectorFst as Fst

from frontbench.backends.hybrid.tree import Tree
from frontbench.data.language.lexicon import INSIDE, Lexicon, unit
from frontbench.engine import logs

#: Source state, destination, input label, output label and cost.
Arc = tuple[int, int, int, int, float]

SILENCE_UNIT = unit(0, INSIDE)
#: Silence is as likely as not at the start, and after each word.
_SILENCE_CHOICE = math.log(2)
#: The records of OpenFst's ``ConstFst``, whose file ends with all the states and then all the arcs.
_STATE = np.dtype(
    [("final", "f4"), ("first", "u4"), ("arcs", "u4"), ("epsilons", "u4"), ("unused", "u4")]
)
_ARC = np.dtype([("label", "i4"), ("word", "i4"), ("cost", "f4"), ("target", "i4")])
#: Stands for infinity, which compiled code may not use.
NEVER = np.float32(1e30)


def make_fst(arcs: Iterable[Arc], final_states: Iterable[int]) -> Fst:
    """An FST that starts in the first arc's source, sorted for composing on the left."""
    lines = [f"{a} {b} {i} {o} {cost}" for a, b, i, o, cost in arcs]
    fst = kaldifst.compile("\n".join([*lines, *map(str, final_states), ""]))
    kaldifst.arcsort(fst, sort_type="olabel")
    return fst


def _compose(left: Fst, right: Fst) -> Fst:
    kaldifst.arcsort(right, sort_type="ilabel")
    return kaldifst.compose(left, right)


def lexicon_fst(lexicon: Lexicon) -> tuple[Fst, list[int]]:
    """L, from phones to words with optional silence, and its disambiguation labels.

    The first of those labels passes the language model's back-off symbol through. The others tell
    homophones apart; word positions already mark where words end.
    """
    start, between, silence, next_state = 0, 1, 2, 3
    backoff = lexicon.num_units + 1
    arcs: list[Arc] = [
        (start, between, 0, 0, _SILENCE_CHOICE),
        (start, between, SILENCE_UNIT, 0, _SILENCE_CHOICE),
        (silence, between, SILENCE_UNIT, 0, 0),
        (between, between, backoff, len(lexicon.words), 0),
    ]
    sharing = Counter(v for variants in lexicon.entries.values() for v in variants)
    used: Counter[tuple[str, ...]] = Counter()
    for word, variants in lexicon.entries.items():
        for variant in variants:
            labels = lexicon.units(variant)
            if sharing[variant] > 1:
                used[variant] += 1
                labels.append(backoff + used[variant])
            state, output = between, lexicon.word_ids[word]
            for label in labels[:-1]:
                arcs.append((state, next_state, label, output, 0))
                state, output, next_state = next_state, 0, next_state + 1
            arcs += [(state, to, labels[-1], output, _SILENCE_CHOICE) for to in (between, silence)]
    return make_fst(arcs, [between]), list(range(backoff, backoff + max(sharing.values()) + 1))


def grammar_fst(arpa: Path, lexicon: Lexicon) -> Fst:
    """G, from a model that holds only the lexicon's words."""
    symbols = [*lexicon.words, "#0", "<s>", "</s>"]
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch, "words.txt")
        table.write_text("".join(f"{s} {i}\n" for i, s in enumerate(symbols)), encoding="utf-8")
        with logs.native_output_to_log():
            text = kaldilm.arpa2fst(str(arpa), disambig_symbol="#0", read_symbol_table=str(table))
    return kaldifst.compile(text)


def _triphone_pdfs(windows: Sequence[Sequence[int]], tree: Tree) -> dict[int, list[int]]:
    """The pdfs of each context label that stands for a triphone."""
    labels = [label for label, window in enumerate(windows) if len(window) == 3]
    pdfs = tree.pdfs(np.array([windows[label] for label in labels]).reshape(-1, 3))
    return dict(zip(labels, pdfs.tolist(), strict=True))


def _optimize(fst: Fst) -> None:
    kaldifst.determinize_star(fst, use_log=True)
    kaldifst.minimize_encoded(fst)


def _hmm_states(pdfs: Sequence[int], is_low_rate: bool) -> list[tuple[int, int]]:
    """For each state of a phone, the pdf of its first frame and that of any further ones."""
    return [(pdfs[0], pdfs[1])] if is_low_rate else [(pdf, pdf) for pdf in pdfs]


def decoding_graph(lexicon: Lexicon, arpa: Path, tree: Tree, is_low_rate: bool = False) -> Fst:
    """HCLG, from pdfs to words, with cross-word triphones.

    A phone lasts three frames or more. For a model with a low frame rate, one is enough.
    """
    lexicon_graph, disambiguators = lexicon_fst(lexicon)
    graph = _compose(lexicon_graph, grammar_fst(arpa, lexicon))
    _optimize(graph)
    graph, windows = kaldifst.compose_context(disambiguators, 3, 1, graph)

    # H without self-loops. Like Kaldi's transition ids, its labels name the phone as well as
    # the pdf, which keeps the graph determinizable however the states are tied.
    triphones = _triphone_pdfs(windows, tree)
    markers = [label for label in range(1, len(windows)) if label not in triphones]
    arcs: list[Arc] = [(0, 0, i, label, 0) for i, label in enumerate(markers, start=1)]
    labels: dict[tuple[int, int, int], int] = {}
    for index, (triphone, pdfs) in enumerate(triphones.items()):
        pairs = _hmm_states(pdfs, is_low_rate)
        states = [0, *range(1 + index * len(pairs), (index + 1) * len(pairs)), 0]
        for k, pair in enumerate(pairs):
            label = labels.setdefault((windows[triphone][1], *pair), len(markers) + len(labels) + 1)
            arcs.append((states[k], states[k + 1], label, 0 if k else triphone, 0))
    graph = _compose(make_fst(arcs, [0]), graph)
    _optimize(graph)

    # Let each label last any number of frames. The markers stay until epsilons are removed,
    # or back-off arcs would be expanded with them.
    num_pdfs = tree.num_pdfs
    arcs = [(0, 1 + further, 1 + first, label, 0) for (_, first, further), label in labels.items()]
    arcs += [(0, 0, num_pdfs + 1, i, 0) for i in range(1, len(markers) + 1)]
    for state in range(1, num_pdfs + 1):
        arcs += [(state, state, state, 0, 0), (state, 0, 0, 0, 0)]
    graph = _compose(make_fst(arcs, [0]), graph)
    kaldifst.rmepsilon(graph)
    keep_pdfs: list[Arc] = [(0, 0, label, label, 0) for label in range(1, num_pdfs + 1)]
    return _compose(make_fst([*keep_pdfs, (0, 0, 0, num_pdfs + 1, 0)], [0]), graph)


def with_word_penalty(graph: Fst, num_words: int, penalty: float) -> Fst:
    """A decoding graph in which each word costs ``penalty`` more."""
    if penalty == 0:
        return graph
    words = make_fst([(0, 0, word, word, penalty) for word in range(1, num_words)], [0])
    kaldifst.arcsort(words, sort_type="ilabel")
    return kaldifst.compose(graph, words, match_side="right")


class FlatGraph(NamedTuple):
    """State ``s`` has the epsilon arcs ``bounds[2s]:bounds[2s + 1]``, and its others after them.

    Attributes:
        arcs: Each has a ``label`` (its pdf plus one), a ``word``, a ``cost`` and a ``target``.
        finals: The cost of ending in each state.
    """

    start: int
    bounds: np.ndarray
    arcs: np.ndarray
    finals: np.ndarray


def flattened(graph: kaldifst.StdVectorFst) -> FlatGraph:
    """Sorts the arcs of ``graph``, so that epsilons come first."""
    kaldifst.arcsort(graph, sort_type="ilabel")
    num_arcs = sum(map(graph.num_arcs, range(graph.num_states)))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "graph.fst")
        if not kaldifst.StdConstFst(graph).write(str(path)):
            raise OSError(f"{path}: could not be written")
        arcs_at = path.stat().st_size - num_arcs * _ARC.itemsize
        states_at = arcs_at - graph.num_states * _STATE.itemsize
        states = np.fromfile(path, _STATE, count=graph.num_states, offset=states_at)
        arcs = np.fromfile(path, _ARC, offset=arcs_at)
    bounds = np.column_stack([states["first"], states["first"] + states["epsilons"]])
    return FlatGraph(
        start=graph.start,
        bounds=np.append(bounds, num_arcs).astype(np.uint32),
        arcs=arcs,
        finals=np.minimum(states["final"], NEVER),
    )
