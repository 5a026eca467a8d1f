"""From acoustic scores to words, by any of the three decoders."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import kaldifst
import numpy as np

from frontbase.errors import InputError
from frontbench.backends.base import Hypothesis
from frontbench.backends.hybrid.search.graph import flattened, with_word_penalty
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig, best_path

GRAPH, WORDS = "HCLG.fst", "words.txt"
#: The language model's weight, and the penalty for each word.
Weights = tuple[float, float]


def k2_search() -> ModuleType:
    try:
        return import_module("frontbench.backends.hybrid.search.k2_search")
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


class Decoder(ABC):
    """Searches the graph that stage 3 left in ``folder``."""

    def __init__(self, folder: Path, config: SearchConfig, device: str) -> None:
        self._folder = folder
        self._config = config
        self._device = device
        self._words = (folder / WORDS).read_text(encoding="utf-8").split()[::2]

    @abstractmethod
    def __call__(
        self, scores: Sequence[np.ndarray], settings: Sequence[Weights]
    ) -> list[list[Hypothesis]]:
        """For each of ``settings``, the words of a batch of (frames, pdfs) log-likelihoods."""

    def _graph(self) -> kaldifst.StdVectorFst:
        return kaldifst.StdVectorFst.read(str(self._folder / GRAPH))

    def _hypothesis(self, labels: Sequence[int], is_complete: bool) -> Hypothesis:
        return Hypothesis([self._words[label] for label in labels], is_complete)


class _LatticeDecoder(Decoder):
    """Searches once, whatever the number of settings."""

    def __init__(self, folder: Path, config: SearchConfig, device: str) -> None:
        from frontbench.backends.hybrid.search.flat_search import FlatSearch  # It loads Numba.

        super().__init__(folder, config, device)
        self._search = FlatSearch(flattened(self._graph()), config)

    def __call__(
        self, scores: Sequence[np.ndarray], settings: Sequence[Weights]
    ) -> list[list[Hypothesis]]:
        searches = [self._search(matrix, settings) for matrix in scores]
        return [
            [self._hypothesis(labels[index], is_complete) for labels, is_complete in searches]
            for index in range(len(settings))
        ]


class _BestPathDecoder(Decoder):
    """Searches again for each setting, by Kaldi's decoder or by k2."""

    def __init__(self, folder: Path, config: SearchConfig, device: str) -> None:
        super().__init__(folder, config, device)
        self._penalized = lru_cache(maxsize=2)(self._with_penalty)

    def __call__(
        self, scores: Sequence[np.ndarray], settings: Sequence[Weights]
    ) -> list[list[Hypothesis]]:
        return [
            self._best([matrix / weight for matrix in scores], self._penalized(penalty))
            for weight, penalty in settings
        ]

    def _with_penalty(self, penalty: float) -> Any:
        graph = with_word_penalty(self._graph(), len(self._words), penalty)
        if self._config.decoder == "k2":
            return k2_search().compile_graph(as_text(graph), graph.num_states, self._device)
        return graph

    def _best(self, scores: Sequence[np.ndarray], graph: Any) -> list[Hypothesis]:
        config = self._config
        if config.decoder == "k2":
            found = k2_search().best_words(graph, scores, config.beam, config.max_active)
            return [self._hypothesis(labels, is_complete) for labels, is_complete in found]
        paths = (best_path(graph, matrix, config) for matrix in scores)
        return [self._hypothesis(path.outputs, path.complete) for path in paths]


def load_decoder(folder: Path, config: SearchConfig, device: str) -> Decoder:
    kind = _LatticeDecoder if config.decoder == "lattice" else _BestPathDecoder
    return kind(folder, config, device)
