"""The loops over frames of GMM/HMM training: forced alignment, and the E step.

In all of them ``coefficients`` (Gaussians, 1 + 2D) are those of :class:`Gmm`, pdf ``p`` owns its
rows ``bounds[p]:bounds[p + 1]``, and ``frames`` (T, 1 + 2D) come from :func:`with_squares`.
"""

import numpy as np

from frontbench.backends.hybrid.gmm.transcript_graph import TranscriptGraph
from frontends.dsp.compiled import compiled, exp32, log32

#: Stands for minus infinity, which compiled code may not use.
_NEVER = -1e30


@compiled
def _mixture_score(
    coefficients: np.ndarray, first: int, last: int, frame: np.ndarray, joint: np.ndarray
) -> float:
    """The log-likelihood under Gaussians ``first:last``. Each one's own is left in ``joint``."""
    peak = np.float32(_NEVER)
    for k in range(first, last):
        score = np.float32(0)
        for d in range(len(frame)):
            score += coefficients[k, d] * frame[d]
        joint[k] = score
        peak = max(peak, score)
    if last - first == 1:
        return float(peak)
    total = np.float32(0)
    for k in range(first, last):
        total += exp32(joint[k] - peak)
    return float(peak + log32(total))


@compiled
def accumulate(
    coefficients: np.ndarray,
    bounds: np.ndarray,
    frames: np.ndarray,
    pdfs: np.ndarray,
    sums: np.ndarray,
) -> float:
    """Add each frame to the ``sums`` of its pdf's Gaussians. Returns the log-likelihood."""
    joint = np.empty(len(coefficients), np.float32)
    log_likelihood = 0.0
    for t in range(len(frames)):
        first, last = bounds[pdfs[t]], bounds[pdfs[t] + 1]
        score = _mixture_score(coefficients, first, last, frames[t], joint)
        log_likelihood += score
        for k in range(first, last):
            posterior = np.float64(exp32(joint[k] - score))
            for d in range(frames.shape[1]):
                sums[k, d] += posterior * frames[t, d]
    return log_likelihood


@compiled
def _advance(graph: TranscriptGraph, before: np.ndarray, state: int) -> tuple[float, int]:
    """The best score with which ``state`` can be reached, and how many states back that starts."""
    best, step = before[state], 0
    for arc in range(graph.first_arc[state], graph.first_arc[state + 1]):
        source = graph.sources[arc]
        if before[source] > best:
            best, step = before[source], state - source
    return best, step


@compiled
def best_states(
    coefficients: np.ndarray,
    bounds: np.ndarray,
    frames: np.ndarray,
    graph: TranscriptGraph,
    beam: float,
) -> np.ndarray:
    """Each frame's state on the best path, or nothing if no path within ``beam`` reaches the end.

    States are in the order of time, so those within the beam lie in a band ``low:high``. Only
    their pdfs are scored.
    """
    before = np.full(len(graph.pdfs), _NEVER)
    before[0] = 0
    joint = np.empty(len(coefficients), np.float32)
    pdf_scores = np.empty(len(bounds))
    scored_at = np.full(len(bounds), -1)
    lows = np.empty(len(frames), np.int64)
    steps = []
    low, high = 1, graph.reach[0]
    for t in range(len(frames)):
        frame = frames[t]
        step = np.empty(high - low, np.int16)
        peak = _NEVER
        for state in range(high - 1, low - 1, -1):  # Backwards, so that one array is enough.
            score, step[state - low] = _advance(graph, before, state)
            if score > _NEVER:
                pdf = graph.pdfs[state]
                if scored_at[pdf] != t:
                    first, last = bounds[pdf], bounds[pdf + 1]
                    pdf_scores[pdf] = _mixture_score(coefficients, first, last, frame, joint)
                    scored_at[pdf] = t
                before[state] = score + pdf_scores[pdf]
                peak = max(peak, before[state])
        before[0] = _NEVER
        lows[t] = low
        steps.append(step)
        band = range(low, high)
        low, high = high, low
        for state in band:
            if before[state] < peak - beam:
                before[state] = _NEVER
            else:
                low, high = min(low, state), max(high, graph.reach[state])

    state = graph.finals[np.argmax(before[graph.finals])]
    path = np.empty(len(frames) if before[state] > _NEVER else 0, np.int64)
    for t in range(len(path) - 1, -1, -1):
        path[t] = state
        state -= steps[t][state - lows[t]]
    return path
