"""A decoding graph as flat arrays, which compiled loops can walk."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import kaldifst
import numpy as np

#: The records of OpenFst's ``ConstFst``, whose file ends with all the states and then all the arcs.
_STATE = np.dtype(
    [("final", "f4"), ("first", "u4"), ("arcs", "u4"), ("epsilons", "u4"), ("unused", "u4")]
)
_ARC = np.dtype([("label", "i4"), ("word", "i4"), ("cost", "f4"), ("target", "i4")])
#: Stands for infinity, which compiled code may not use.
NEVER = np.float32(1e30)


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
