"""One compiled search of an utterance, and its best words under many weights."""

from collections.abc import Sequence

import numpy as np

from frontbench.backends.hybrid.search import lattice
from frontbench.backends.hybrid.search.graph import NEVER, FlatGraph
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig
from frontbench.backends.hybrid.search.token_passing import (
    TOKEN,
    Memory,
    Progress,
    Rules,
    advance,
    finish,
)

#: As in Kaldi, a history is kept if it loses by less than this.
_LATTICE_BEAM = 8.0
_INITIAL_NODES = 2**18


class FlatSearch:
    """Holds the working memory, so one instance serves one thread."""

    def __init__(self, graph: FlatGraph, config: SearchConfig) -> None:
        self._graph, self._config = graph, config
        self._tokens = np.zeros((2, len(graph.finals)), TOKEN)
        self._slots = np.zeros(len(graph.finals), np.uint32)
        self._nodes = np.zeros(_INITIAL_NODES, lattice.NODE)

    def __call__(
        self, scores: np.ndarray, settings: Sequence[tuple[float, float]]
    ) -> tuple[list[list[int]], bool]:
        """The words for each LM weight and penalty, and whether they reach a sentence end.

        ``scores`` are (frames, pdfs) log-likelihoods. The search runs once, at the middle of the
        settings, and the lattice that it leaves is rescored for each.
        """
        weights, penalties = np.transpose(settings)
        weight = np.sqrt(weights.min() * weights.max())
        penalty = (penalties.min() + penalties.max()) / 2
        rules = Rules(
            acoustic_scale=np.float32(1 / weight),
            penalty=np.float32(penalty),
            beam=np.float32(self._config.beam),
            max_active=self._config.max_active,
            lattice_beam=np.float32(_LATTICE_BEAM if len(settings) > 1 else 0),
        )
        tokens, used = self._search(np.ascontiguousarray(scores, dtype=np.float32), rules)
        if not (len(scores) and len(tokens)):
            return [[] for _ in settings], False
        finals = self._graph.finals[tokens["state"]]
        is_complete = bool(finals.min() < NEVER)
        if not is_complete:
            finals[:] = 0
        self._reserve(used + len(tokens))
        root = finish(tokens, finals, self._nodes, used, rules.lattice_beam)
        nodes = self._nodes[: lattice.compact(self._nodes, np.array([root], np.int32))]
        words = [lattice.best_words(nodes, weight / w, p - penalty) for w, p in settings]
        return words, is_complete

    def _search(self, scores: np.ndarray, rules: Rules) -> tuple[np.ndarray, int]:
        """The last frame's tokens, and the number of lattice nodes used."""
        self._tokens[0, 0] = (self._graph.start, 0, 0, 0, 0)
        progress = Progress(steps=0, tokens=1, nodes=1)
        while True:
            memory, steps = Memory(self._tokens, self._slots, self._nodes), progress.steps
            progress = advance(self._graph, rules, scores, memory, progress)
            tokens = self._tokens[progress.steps % 2, : progress.tokens]
            if progress.steps > len(scores) or not progress.tokens:
                return tokens, progress.nodes
            roots = tokens["node"].copy()
            progress = progress._replace(nodes=lattice.compact(self._nodes, roots))
            tokens["node"] = roots
            is_stuck = progress.steps == steps
            self._reserve(2 * len(self._nodes) if is_stuck else 4 * progress.nodes)

    def _reserve(self, size: int) -> None:
        if size > len(self._nodes):
            self._nodes = np.resize(self._nodes, size)
