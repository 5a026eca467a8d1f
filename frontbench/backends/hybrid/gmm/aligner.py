"""Forced alignment: the HMM states of a known transcript."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.gmm.transcript_graph import transcript_graph
from frontbench.backends.hybrid.tree import Alignment, Tree
from frontbench.data.language.lexicon import NUM_STATES, Lexicon

#: Tried in turn, in units of log-likelihood. The first is 20 at Kaldi's acoustic scale of 0.1.
_BEAMS = (200.0, 800.0, 1e20)


@dataclass(frozen=True)
class Aligner:
    lexicon: Lexicon
    tree: Tree
    model: GmmModel

    def align(self, features: np.ndarray, words: Sequence[str]) -> Alignment | None:
        """None means that the utterance has too few frames for its words."""
        graph = transcript_graph(words, self.lexicon, self.tree)
        for beam in _BEAMS:
            states = self.model.best_states(features, graph, beam)
            if len(states):
                starts = np.flatnonzero(np.diff(states, prepend=0))
                durations = np.diff(starts, append=len(states)).reshape(-1, NUM_STATES)
                return Alignment(graph.units[states[starts[::NUM_STATES]]], durations)
        return None

    def align_all(
        self, features: Mapping[str, np.ndarray], transcripts: Mapping[str, Sequence[str]]
    ) -> dict[str, Alignment]:
        """The alignment of every utterance that is long enough for its words."""
        found = {key: self.align(features[key], words) for key, words in transcripts.items()}
        return {key: alignment for key, alignment in found.items() if alignment is not None}
