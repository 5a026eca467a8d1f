"""The histories of a search, kept so that it can be rescored with other weights.

A history is a node, and refers only to earlier nodes. Node 0 is the empty one. A word node adds a
``word`` to its ``previous`` history. A merge node says that ``previous`` won a graph state from
``rival``, whose cost was higher by ``gap``; ``graph_gap`` is the graph's share of that.
"""

import numpy as np

from frontends.dsp.compiled import compiled

NODE = np.dtype(
    [("previous", "i4"), ("word", "i4"), ("rival", "i4"), ("gap", "f4"), ("graph_gap", "f4")]
)


@compiled
def compact(nodes: np.ndarray, roots: np.ndarray) -> int:
    """Keep only the nodes that ``roots`` lead to, renumbering both. Returns how many remain."""
    is_used = np.zeros(roots.max() + 1, np.bool_)
    is_used[0] = True
    for root in roots:
        is_used[root] = True
    for index in range(len(is_used) - 1, 0, -1):
        if is_used[index]:
            is_used[nodes[index].previous] = True
            is_used[nodes[index].rival] = True
    numbers = np.zeros(len(is_used), np.int32)
    count = 1
    for index in range(1, len(is_used)):
        if is_used[index]:
            numbers[index] = count
            nodes[count] = nodes[index]
            nodes[count].previous = numbers[nodes[count].previous]
            nodes[count].rival = numbers[nodes[count].rival]
            count += 1
    for index in range(len(roots)):
        roots[index] = numbers[roots[index]]
    return count


@compiled
def best_words(nodes: np.ndarray, acoustic_factor: float, extra_penalty: float) -> list[int]:
    """The words of the best path to the last node, after changing the search's weights."""
    # For each node: how much more its best path now costs than the searched one did.
    costs = np.zeros(len(nodes))
    choices = np.zeros(len(nodes), np.int32)
    for index in range(1, len(nodes)):
        node = nodes[index]
        costs[index], choices[index] = costs[node.previous], node.previous
        if node.word:
            costs[index] += extra_penalty
            continue
        gap = node.graph_gap + acoustic_factor * (node.gap - node.graph_gap)
        if costs[node.rival] + gap < costs[index]:
            costs[index], choices[index] = costs[node.rival] + gap, node.rival
    words = []
    index = len(nodes) - 1
    while index:
        if nodes[index].word:
            words.append(int(nodes[index].word))
        index = choices[index]
    return words[::-1]
