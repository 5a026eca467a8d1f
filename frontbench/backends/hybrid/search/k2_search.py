"""Batched beam search with k2, on any torch device.

k2 is tied to one torch version, so this module stands alone: it imports only numpy, torch and
k2, and is valid Python 3.9.
"""

from __future__ import annotations

import k2
import numpy as np
import torch

#: The score of k2's label 0, which no arc carries once epsilons are gone.
_NEVER = -1e10
#: The cost of ending in any state. It is far beyond a beam, so a path that really ends wins, and
#: small enough for float32 to rank the others. k2's own ``allow_partial`` would add the cost of one
#: more arc, and not tell which paths are partial.
_UNFINISHED = 1e4


def compile_graph(text: str, num_states: int, device: str) -> k2.Fsa:
    """From OpenFst's text form, whose start state must be 0.

    Every k2 arc consumes a frame, so input epsilons are removed. That expands back-off arcs, and
    a graph with a large n-gram model grows many times over.
    """
    endings = "".join(f"{state} {_UNFINISHED}\n" for state in range(num_states))
    graph = k2.Fsa.from_openfst(text + endings, acceptor=False)
    graph = k2.connect(k2.remove_epsilon(graph))
    return k2.create_fsa_vec([k2.arc_sort(graph)]).to(device)


def best_words(
    graph: k2.Fsa, scores: list[np.ndarray], beam: float, max_active: int
) -> list[tuple[list[int], bool]]:
    """For each (frames, pdfs) matrix, the best word ids and whether they reach a sentence end.

    If no path within the beam does, they are those of the best partial path, as in Kaldi.
    """
    results: list[tuple[list[int], bool]] = [([], False) for _ in scores]
    order = [index for index, matrix in enumerate(scores) if len(matrix)]
    order.sort(key=lambda index: -len(scores[index]))
    if not order:
        return results
    padded = torch.full((len(order), len(scores[order[0]]), 1 + scores[0].shape[1]), _NEVER)
    for row, index in enumerate(order):
        padded[row, : len(scores[index]), 1:] = torch.from_numpy(scores[index].copy())
    segments = [[row, 0, len(scores[index])] for row, index in enumerate(order)]
    dense = k2.DenseFsaVec(padded.to(graph.device), torch.tensor(segments, dtype=torch.int32))
    lattices = k2.intersect_dense_pruned(
        graph,
        dense,
        search_beam=beam,
        output_beam=1.0,
        min_active_states=20,
        max_active_states=max_active,
    )
    paths = k2.shortest_path(lattices, use_double_scores=True).to("cpu")
    for row, index in enumerate(order):
        if paths[row].num_arcs:
            results[index] = _words(paths[row])
    return results


def _words(path: k2.Fsa) -> tuple[list[int], bool]:
    labels = path.aux_labels
    labels = labels if isinstance(labels, torch.Tensor) else labels.values
    cost_of_ending = -float(path.scores[-1])
    return labels[labels > 0].tolist(), cost_of_ending < _UNFINISHED / 2
