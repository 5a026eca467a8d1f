"""Lattice-free maximum mutual information (Povey et al., 2016), with a bigram over tied states.

At a low frame rate a phone may last just one step. It takes that step in its *entry* state, and any
further ones in its *loop* state. The forward-backward algorithm runs on probabilities that are
rescaled at each step. Chunks are the last axis, so that each sparse product serves them all.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy import sparse

#: The share of the competing paths that may start afresh at each step, as in Kaldi's leaky HMM.
_LEAK = 0.1
#: Lets a path through a chunk whose phones are too many for its steps.
_TINY = np.float32(1e-12)
#: Below a step's best log-likelihood. It keeps float32 from underflowing.
_FLOOR = -30
#: The weight of Kaldi's regulariser on the squares of the scores.
_SQUARES = 2.5e-5


class PhoneGraph(NamedTuple):
    """A model of phone sequences.

    Attributes:
        loop_after_entry: P(loop state | the phone's entry state), (entries, loops).
        entry_after_loop: P(entry state | the loop state of the phone before), (loops, entries).
        start: The weight of starting in each loop state, (loops, 1 or chunks).
    """

    loop_after_entry: sparse.csr_array
    entry_after_loop: sparse.csr_array
    start: np.ndarray


class Transcripts(NamedTuple):
    """The phones of a batch of chunks.

    Attributes:
        entries, loops: Each phone's two states, (chunks, phones).
        is_allowed: Whether a phone may be heard at a step, (chunks, steps, phones).
    """

    entries: np.ndarray
    loops: np.ndarray
    is_allowed: np.ndarray


def count_bigram(utterances: Iterable[np.ndarray], num_entries: int, num_loops: int) -> PhoneGraph:
    """From each utterance's entry and loop states, (phones, 2)."""
    within = np.zeros((num_entries, num_loops))
    across = np.zeros((num_loops, num_entries))
    for phones in utterances:
        entries, loops = phones.T
        np.add.at(within, (entries, loops), 1)
        np.add.at(across, (loops[:-1], entries[1:]), 1)
    within, across, start = (
        (table / np.maximum(table.sum(axis=-1, keepdims=True), 1)).astype(np.float32)
        for table in (within, across, within.sum(axis=0))
    )
    return PhoneGraph(sparse.csr_array(within), sparse.csr_array(across), start[:, None])


def forward_backward(
    likelihoods: np.ndarray, graph: PhoneGraph, leak: np.ndarray | np.float32
) -> tuple[np.ndarray, np.ndarray]:
    """The log of the sum over all paths, (chunks,), and each state's posterior.

    Args:
        likelihoods: Shaped as the posteriors are, (steps, entries + loops, chunks).
        leak: What each loop state gains after each step, when they sum to one.
    """
    within, across, before = graph
    forth_across, forth_within, split = across.T, within.T, across.shape[1]
    posteriors, totals, shares = np.empty_like(likelihoods), [], []
    for now, reached in zip(likelihoods, posteriors, strict=True):
        np.multiply(now[:split], forth_across @ before, out=reached[:split])
        np.multiply(now[split:], before, out=reached[split:])
        after = reached[split:] + forth_within @ reached[:split]
        totals.append(after.sum(axis=0))
        shares.append(after / totals[-1])
        before = shares[-1] + leak
    # The derivative of the later steps' log totals by the weight of each loop state.
    onwards = np.zeros_like(before)
    for step in reversed(range(len(likelihoods))):
        from_loop = (1 + onwards - (onwards * shares[step]).sum(axis=0)) / totals[step]
        from_entry = within @ from_loop
        posteriors[step, :split] *= from_entry
        posteriors[step, split:] *= from_loop
        now = likelihoods[step]
        onwards = now[split:] * from_loop + across @ (now[:split] * from_entry)
    return np.log(totals).sum(axis=0), posteriors


def log_ratio(
    likelihoods: np.ndarray, said: Transcripts, bigram: PhoneGraph
) -> tuple[np.ndarray, np.ndarray]:
    """log(all paths / the allowed timings of the true phones), and its gradient.

    Shapes are as above, and the gradient is by the logarithms of the likelihoods.
    """
    log_all, gradient = forward_backward(likelihoods, bigram, _LEAK * bigram.start)
    num_chunks, num_steps, num_phones = said.is_allowed.shape
    states = np.hstack([said.entries, said.loops + bigram.loop_after_entry.shape[0]]).T
    where = np.ravel_multi_index(
        (np.arange(num_steps)[:, None, None], states, np.arange(num_chunks)), likelihoods.shape
    )
    allowed = said.is_allowed.transpose(1, 2, 0).astype(np.float32)
    same, following = (
        sparse.eye_array(num_phones, k=k, dtype=np.float32, format="csr") for k in (0, 1)
    )
    chain = PhoneGraph(same, following, start=allowed[0])  # A chunk may start inside any of these.
    heard = likelihoods.take(where) * np.hstack([allowed, allowed])
    log_true, posteriors = forward_backward(heard, chain, _TINY)
    np.subtract.at(gradient.reshape(-1), where.ravel(), posteriors.ravel())
    return log_all - log_true, gradient


class _Loss(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any, scores: torch.Tensor, said: Transcripts, bigram: PhoneGraph
    ) -> torch.Tensor:
        # A constant for each step cancels.
        relative = (scores - scores.amax(dim=2, keepdim=True)).clamp_(min=_FLOOR)
        likelihoods = relative.exp_().flatten(1).T.contiguous().view(*scores.shape[1:], -1)
        ratios, gradient = log_ratio(likelihoods.cpu().numpy(), said, bigram)
        by_chunk = torch.from_numpy(gradient).flatten(0, 1).T.contiguous().view_as(scores)
        ctx.gradient = by_chunk.to(scores.device).add_(scores, alpha=2 * _SQUARES)
        return float(ratios.sum()) + _SQUARES * scores.flatten().dot(scores.flatten())

    @staticmethod
    def backward(ctx: Any, factor: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return factor * ctx.gradient, None, None


def mmi_loss(scores: torch.Tensor, said: Transcripts, bigram: PhoneGraph) -> torch.Tensor:
    """The regularised mean a step, from log-likelihoods (chunks, steps, entries + loops)."""
    total: torch.Tensor = _Loss.apply(scores, said, bigram)
    return total / (scores.shape[0] * scores.shape[1])
