"""The two ways in which the network sees time: whole utterances, or only the past.

Tensors are (B, T, ...). Every operation across frames is here, so the layers serve both.
"""

from collections.abc import Sequence
from typing import Protocol

import torch
from torch.nn import LSTM
from torch.nn.functional import pad

_BLOCK = 128
#: Keeps a running mean finite before any live frame.
EMPTY_WEIGHT = 1e-6
Taps = tuple[torch.Tensor, torch.Tensor, torch.Tensor]


def decayed_sums(values: torch.Tensor, start: torch.Tensor, decay: float) -> torch.Tensor:
    """y[t] = decay y[t - 1] + values[t], with y[-1] = ``start`` (B, 1, C): (B, T, C)."""
    size = min(values.shape[1], _BLOCK)
    steps = torch.arange(size, dtype=values.dtype, device=values.device)
    weights = (decay ** (steps[:, None] - steps).abs()).tril()
    blocks = []
    for block in values.split(size, dim=1):
        count = block.shape[1]
        sums = weights[:count, :count] @ block + decay * weights[:count, :1] * start
        blocks.append(sums)
        start = sums[:, -1:]
    return torch.cat(blocks, dim=1)


class Time(Protocol):
    def taps(self, x: torch.Tensor, distance: int) -> Taps:
        """For each frame: the one ``distance`` before it, itself, and a third. Zeros lie beyond."""

    def sums(self, values: torch.Tensor, decay: float) -> torch.Tensor:
        """Over the frames in sight, each weighted by ``decay`` to the power of its distance."""

    def recur(self, first: LSTM, second: LSTM, x: torch.Tensor) -> torch.Tensor:
        """The outputs of both, side by side."""


def running_mean(
    values: torch.Tensor, is_live: torch.Tensor, time: Time, decay: float
) -> torch.Tensor:
    """Of the frames of ``values`` (B, T, C) with the weights ``is_live`` (B, T, 1)."""
    sums = time.sums(pad(values, (0, 1), value=1.0) * is_live, decay)
    return sums[..., :-1] / (sums[..., -1:] + EMPTY_WEIGHT)


class Whole:
    """Looks both ways within each item's ``counts`` (B,) of the ``length`` frames."""

    def __init__(self, counts: torch.Tensor, length: int, device: torch.device) -> None:
        steps = torch.arange(length, device=counts.device)
        ends = counts.clamp(0, length)[:, None]
        is_inside = steps < ends
        self._is_inside = None if is_inside.all() else is_inside.to(device)
        starts = length * torch.arange(len(counts), device=counts.device)[:, None]
        reversal = starts + torch.where(is_inside, ends - 1 - steps, steps)
        self._reversal = reversal.flatten().to(device)

    def masked(self, x: torch.Tensor) -> torch.Tensor:
        """With zeros beyond each item's end."""
        if self._is_inside is None:
            return x
        return x * self._is_inside.view(*x.shape[:2], *[1] * (x.ndim - 2))

    def reversed(self, x: torch.Tensor) -> torch.Tensor:
        """Each item's own frames backwards, and then its padding."""
        if self._is_inside is None:
            return x.flip(1)
        return x.flatten(0, 1).index_select(0, self._reversal).view(x.shape)

    def taps(self, x: torch.Tensor, distance: int) -> Taps:
        """The third lies ``distance`` ahead."""
        padded = pad(self.masked(x), (0, 0) * (x.ndim - 2) + (distance, distance))
        return padded[:, : x.shape[1]], x, padded[:, 2 * distance :]

    def sums(self, values: torch.Tensor, decay: float) -> torch.Tensor:
        values = self.masked(values)
        start = torch.zeros_like(values[:, :1])
        future = decayed_sums(values.flip(1), start, decay).flip(1)
        return decayed_sums(values, start, decay) + future

    def recur(self, first: LSTM, second: LSTM, x: torch.Tensor) -> torch.Tensor:
        """The second runs backwards."""
        backwards = self.reversed(second(self.reversed(x))[0])
        return torch.cat([first(x)[0], backwards], dim=2)


class Past:
    """Looks only back. What one call's layers have :attr:`kept` is the next call's ``memory``."""

    def __init__(self, memory: Sequence[torch.Tensor] = ()) -> None:
        self._memory = memory
        self.kept: list[torch.Tensor] = []

    def recall(self, like: torch.Tensor, *shape: int) -> torch.Tensor:
        """What was kept at this point of the last call; zeros at first."""
        return self._memory[len(self.kept)] if self._memory else like.new_zeros(shape)

    def keep(self, value: torch.Tensor) -> None:
        """One follows each :meth:`recall`. The copy lets go of what ``value`` is a view of."""
        self.kept.append(value.clone())

    def taps(self, x: torch.Tensor, distance: int) -> Taps:
        """The third lies twice ``distance`` back."""
        joined = torch.cat([self.recall(x, len(x), 2 * distance, *x.shape[2:]), x], dim=1)
        self.keep(joined[:, -2 * distance :])
        return joined[:, distance:-distance], x, joined[:, : x.shape[1]]

    def sums(self, values: torch.Tensor, decay: float) -> torch.Tensor:
        sums = decayed_sums(values, self.recall(values, len(values), 1, values.shape[2]), decay)
        self.keep(sums[:, -1:])
        return sums

    def recur(self, first: LSTM, second: LSTM, x: torch.Tensor) -> torch.Tensor:
        outputs = []
        for lstm in (first, second):
            hidden, cell = self.recall(x, 2, 1, len(x), lstm.hidden_size)
            output, state = lstm(x, (hidden, cell))
            self.keep(torch.stack(state))
            outputs.append(output)
        return torch.cat(outputs, dim=2)
