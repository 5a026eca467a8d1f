"""From acoustic scores to words, by Kaldi's decoder or by k2."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import kaldifst
import numpy as np

from frontbench.backends.hybrid.graph import with_word_penalty
from frontbench.backends.hybrid.search import SearchConfig, best_path
from frontends.errors import InputError

GRAPH, WORDS = "HCLG.fst", "words.txt"


class Hypothesis(NamedTuple):
    """Words, and whether they reach a sentence end. A search that fails gives none."""

    words: list[str]
    complete: bool


def k2_search() -> ModuleType:
    try:
        return import_module("frontbench.backends.hybrid.k2_search")
    except (ImportError, OSError) as error:
        raise InputError(
            f"--decoder k2 needs k2, which did not load ({error}). Install the wheel built for "
            "your torch version from the k2 project, or use the default decoder."
        ) from None


def as_text(graph: kaldifst.StdVectorFst) -> str:
    """OpenFst's text form, renumbered so that the start state is 0."""

    def name(state: int) -> int:
        return {graph.start: 0, 0: graph.start}.get(state, state)

    arcs, finals = [], []
    for state in map(name, range(graph.num_states)):
        arcs += [
            f"{name(state)} {name(arc.nextstate)} {arc.ilabel} {arc.olabel} {arc.weight.value}\n"
            for arc in kaldifst.ArcIterator(graph, state)
        ]
        if np.isfinite(cost := graph.final(state).value):
            finals.append(f"{name(state)} {cost}\n")
    return "".join(arcs + finals)


class Decoder:
    """Searches the graph that stage 3 left in ``folder``, with ``penalty`` added to each word."""

    def __init__(self, folder: Path, penalty: float, config: SearchConfig, device: str) -> None:
        self._config = config
        self._words = (folder / WORDS).read_text(encoding="utf-8").split()[::2]
        plain = kaldifst.StdVectorFst.read(str(folder / GRAPH))
        self._graph = with_word_penalty(plain, len(self._words), penalty)
        if config.decoder == "k2":
            self._graph = k2_search().compile_graph(as_text(self._graph), device)

    def __call__(self, scores: Sequence[np.ndarray]) -> list[Hypothesis]:
        """Decode a batch of (frames, pdfs) scaled log-likelihoods."""
        config = self._config
        if config.decoder == "k2":
            found = k2_search().best_words(self._graph, scores, config.beam, config.max_active)
            paths = [(labels or [], labels is not None) for labels in found]
        else:
            paths = [best_path(self._graph, matrix, config)[1:] for matrix in scores]
        return [Hypothesis([self._words[i] for i in labels], ended) for labels, ended in paths]
