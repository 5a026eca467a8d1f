"""The options of the search for words, and that search by Kaldi's decoder."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import kaldifst
import numpy as np
from kaldi_decoder import DecodableCtc, FasterDecoder, FasterDecoderOptions

from frontbase.options import Options, Range, added

DecoderName = Literal["kaldi", "lattice", "k2"]


@dataclass(frozen=True, kw_only=True)
class SearchConfig(Options):
    """Pruning while decoding.

    Attributes:
        beam: In natural-log units of the language model, as in Kaldi.
        max_active: The most graph states kept a frame.
        decoder: ``kaldi`` is Kaldi's ``FasterDecoder``. ``lattice`` prunes as that does, in less
            time, and searches once for a whole tuning grid. ``k2`` searches in batches.
        rescore: ``lattice`` searches test speech as it does development speech: at the middle of
            the grid. Otherwise it searches at the tuned point, which is faster, but where a low
            weight or a high penalty narrows the beam in a way that tuning never saw.
    """

    beam: Annotated[float, Range(1, 1e6)] = 13.0
    max_active: Annotated[int, Range(100, 10**9)] = 7000
    decoder: DecoderName = "kaldi"
    rescore: bool = added(True)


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
