"""Viterbi beam search, for decoding and for forced alignment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Protocol

import kaldifst
import numpy as np
from kaldi_decoder import DecodableCtc, FasterDecoder, FasterDecoderOptions

from frontbench.backends.hybrid.graph import TrainingGraphs
from frontbench.backends.hybrid.tree import Alignment, Tree
from frontbench.data.language.lexicon import NUM_STATES, Lexicon
from frontends.options import Options, Range

#: Kaldi's acoustic scale for alignment, and beams to try in turn.
_ALIGNMENT_SCALE = 0.1
_ALIGNMENT_BEAMS = (20.0, 1e5)


@dataclass(frozen=True, kw_only=True)
class SearchConfig(Options):
    """Pruning while decoding.

    Attributes:
        beam: In natural-log units of the language model, as in Kaldi.
        max_active: The most graph states kept a frame.
        decoder: Kaldi's, or k2's batched one.
    """

    beam: Annotated[float, Range(1, 1e6)] = 13.0
    max_active: Annotated[int, Range(100, 10**9)] = 7000
    decoder: Literal["kaldi", "k2"] = "kaldi"


class BestPath(NamedTuple):
    """A path's labels without epsilons, and whether it ends in a final state."""

    inputs: list[int]
    outputs: list[int]
    complete: bool


def best_path(graph: kaldifst.StdVectorFst, scores: np.ndarray, config: SearchConfig) -> BestPath:
    """Search ``graph``, whose input label ``i`` scores ``scores[frame, i - 1]``."""
    if len(scores) == 0:
        return BestPath([], [], False)
    options = FasterDecoderOptions(beam=config.beam, max_active=config.max_active)
    decoder = FasterDecoder(graph, options)
    decoder.decode(DecodableCtc(np.ascontiguousarray(scores, dtype=np.float32)))
    found, lattice = decoder.get_best_path()
    if not found:
        return BestPath([], [], False)
    _, inputs, outputs, _ = kaldifst.get_linear_symbol_sequence(lattice)
    return BestPath(inputs, outputs, decoder.reached_final())


class PdfScorer(Protocol):
    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray, /) -> np.ndarray: ...


class Aligner:
    """Finds the HMM states of a known transcript."""

    def __init__(self, lexicon: Lexicon, tree: Tree) -> None:
        self._graphs = TrainingGraphs(lexicon, tree)

    def align(
        self, model: PdfScorer, features: np.ndarray, words: Sequence[str]
    ) -> Alignment | None:
        """None means that the utterance has too few frames for its words."""
        graph, units, pdfs = self._graphs.compile(words)
        scores = _ALIGNMENT_SCALE * model.log_likelihoods(features, pdfs)
        for beam in _ALIGNMENT_BEAMS:
            path = best_path(graph, scores, SearchConfig(beam=beam, max_active=10**9))
            if path.complete:
                # Neighbouring states never share a pdf, so each run of one label is one state.
                starts = np.flatnonzero(np.diff(path.inputs, prepend=0))
                durations = np.diff(starts, append=len(features)).reshape(-1, NUM_STATES)
                labels = np.array(path.inputs)[starts[::NUM_STATES]]
                return Alignment(units[labels - 1], durations)
        return None
