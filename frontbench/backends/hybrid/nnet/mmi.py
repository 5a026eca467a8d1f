"""Lattice-free maximum mutual information (Povey et al., 2016), with a bigram over tied states.

At a low frame rate a phone may last just one step. It takes that step in its *entry* state, and any
further ones in its *loop* state. The forward algorithm runs on probabilities that are rescaled at
each step, and automatic differentiation supplies the backward one.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

#: The share of the competing paths that may start afresh at each step, as in Kaldi's leaky HMM.
_LEAK = 0.1
#: Lets a path through a chunk whose phones are too many for its steps.
_TINY = 1e-12


class PhoneBigram(NamedTuple):
    """The model of all phone sequences.

    Attributes:
        loop_after_entry: P(loop state | the phone's entry state), (entries, loops).
        entry_after_loop: P(entry state | the loop state of the phone before), (loops, entries).
        start: P(loop state), (loops,).
    """

    loop_after_entry: torch.Tensor
    entry_after_loop: torch.Tensor
    start: torch.Tensor


class Transcripts(NamedTuple):
    """The phones of a batch of chunks.

    Attributes:
        entries, loops: Each phone's two states, (chunks, phones).
        is_allowed: Whether a phone may be heard at a step, (chunks, steps, phones).
    """

    entries: torch.Tensor
    loops: torch.Tensor
    is_allowed: torch.Tensor


def count_bigram(utterances: Iterable[np.ndarray], num_entries: int, num_loops: int) -> PhoneBigram:
    """From each utterance's entry and loop states, (phones, 2)."""
    within = np.zeros((num_entries, num_loops))
    across = np.zeros((num_loops, num_entries))
    for phones in utterances:
        entries, loops = phones.T
        np.add.at(within, (entries, loops), 1)
        np.add.at(across, (loops[:-1], entries[1:]), 1)
    counts = (within, across, within.sum(axis=0))
    shares = (table / np.maximum(table.sum(axis=-1, keepdims=True), 1) for table in counts)
    return PhoneBigram(*(torch.from_numpy(table).float() for table in shares))


def log_all_paths(entry: torch.Tensor, loop: torch.Tensor, bigram: PhoneBigram) -> torch.Tensor:
    """The denominator: likelihoods (chunks, steps, entries or loops) -> (chunks,)."""
    in_phone = bigram.start.expand(len(loop), -1)
    totals = []
    for entry_now, loop_now in zip(entry.unbind(1), loop.unbind(1), strict=True):
        entered = (in_phone @ bigram.entry_after_loop) * entry_now
        in_phone = torch.addmm(in_phone * loop_now, entered, bigram.loop_after_entry)
        totals.append(in_phone.sum(dim=1, keepdim=True))
        in_phone = in_phone / totals[-1] + _LEAK * bigram.start
    return torch.cat(totals, dim=1).log().sum(dim=1)


def log_true_paths(entry: torch.Tensor, loop: torch.Tensor, said: Transcripts) -> torch.Tensor:
    """The numerator, over every allowed timing of the phones. Shapes are as above."""
    allowed = said.is_allowed.float()
    entry = entry.gather(2, said.entries[:, None].expand_as(allowed)) * allowed
    loop = loop.gather(2, said.loops[:, None].expand_as(allowed)) * allowed
    in_phone = allowed[:, 0]  # A chunk may start inside any of these.
    totals = []
    for entry_now, loop_now in zip(entry.unbind(1), loop.unbind(1), strict=True):
        in_phone_before = functional.pad(in_phone[:, :-1], (1, 0))
        in_phone = in_phone * loop_now + in_phone_before * entry_now
        totals.append(in_phone.sum(dim=1, keepdim=True))
        in_phone = in_phone / totals[-1] + _TINY
    return torch.cat(totals, dim=1).log().sum(dim=1)


def mmi_loss(scores: torch.Tensor, said: Transcripts, bigram: PhoneBigram) -> torch.Tensor:
    """The mean a step, from log-likelihoods (chunks, steps, entries + loops)."""
    # A constant for each step cancels. The floor keeps float32 from underflowing.
    relative = scores - scores.detach().amax(dim=2, keepdim=True)
    likelihoods = (relative + (relative.clamp(min=-30) - relative).detach()).exp()
    entry, loop = likelihoods.split(list(bigram.loop_after_entry.shape), dim=2)
    difference = log_all_paths(entry, loop, bigram) - log_true_paths(entry, loop, said)
    return difference.mean() / scores.shape[1]
