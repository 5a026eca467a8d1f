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


def compile_graph(text: str, device: str) -> k2.Fsa:
    """From OpenFst's text form, whose start state must be 0.

    Every k2 arc consumes a frame, so input epsilons are removed. That expands back-off arcs, and
    a graph with a large n-gram model grows many times over.
    """
    graph = k2.connect(k2.remove_epsilon(k2.Fsa.from_openfst(text, acceptor=False)))
    return k2.create_fsa_vec([k2.arc_sort(graph)]).to(device)


def best_words(
    graph: k2.Fsa, scores: list[np.ndarray], beam: float, max_active: int
) -> list[list[int] | None]:
    """The best word ids for each (frames, pdfs) matrix; None where no path reached an end."""
    order = sorted(range(len(scores)), key=lambda index: -len(scores[index]))
    padded = torch.full((len(scores), len(scores[order[0]]), 1 + scores[0].shape[1]), _NEVER)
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
    results: list[list[int] | None] = [None] * len(scores)
    for row, index in enumerate(order):
        if paths[row].num_arcs:
            labels = paths[row].aux_labels
            labels = labels if isinstance(labels, torch.Tensor) else labels.values
            results[index] = labels[labels > 0].tolist()
    return results
