"""Training a denoiser, from a random start or from trained weights: loss, optimiser and loop."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import torch

from frontends.arrayfile import load_arrays, save_arrays
from frontends.batched.analysis import power
from frontends.config import MelConfig
from frontends.enhancers.neural.cleaning import cleaned
from frontends.enhancers.neural.network import MaskNetwork
from frontends.muon import Muon

_COMPRESSION = 0.3
#: The loss ignores detail under this power, relative to a flat spectrum of the speech's level.
_FLOOR = 1e-4
#: Lost speech costs this many times as much as noise that is left.
_SPEECH_WEIGHT = 3.0
_MOMENTUM, _SQUARES_MOMENTUM, _WEIGHT_DECAY = 0.9, 0.99, 0.03
#: Muon takes the matrices whose sides are both this long, with so many Newton-Schulz iterations.
_MIN_SIDE, _ITERATIONS = 32, 4
_MAX_GRADIENT = 0.2
_CHECKPOINT = ("suppressor checkpoint", 1)


def denoised(network: MaskNetwork, waves: torch.Tensor, rate: int) -> torch.Tensor:
    """Of clips that are equally long: (B, N) -> (B, N)."""
    return cleaned(network, waves, torch.full((len(waves),), waves.shape[1]), rate)


def _powers(waves: torch.Tensor, size: int) -> torch.Tensor:
    """(B, N) -> (B, frames, size / 2 + 1), in which white noise of power 1 has the mean 1."""
    window = torch.hann_window(size)
    return power(torch.fft.rfft(waves.unfold(1, size, size // 2) * (window / window.norm())))


@cache
def _band_means() -> torch.Tensor:
    """From the bins of 32 ms at 16 kHz to 40 mel bands, (257, 40)."""
    weights = torch.tensor(MelConfig(num_filters=40).filterbank)
    return weights / weights.sum(dim=0)


def _distance(found: torch.Tensor, wanted: torch.Tensor) -> torch.Tensor:
    """Of powers: the weighted squared error of their compressed magnitudes."""
    error = (found + _FLOOR) ** (_COMPRESSION / 2) - (wanted + _FLOOR) ** (_COMPRESSION / 2)
    return (error.square() * torch.where(error < 0, _SPEECH_WEIGHT, 1.0)).mean()


def spectral_loss(found: torch.Tensor, wanted: torch.Tensor, rate: int) -> torch.Tensor:
    """How far enhanced audio is from the wanted speech, which has a power of 1: (B, N) each.

    It is taken in bins, which resolve pitch, and in mel bands, which most recognisers hear.
    """
    ours, theirs = (_powers(waves, round(0.032 * rate)) for waves in (found, wanted))
    bands = _band_means()[: ours.shape[2]]
    return _distance(ours[..., 2:], theirs[..., 2:]) + _distance(ours @ bands, theirs @ bands)


class Optimizer(torch.nn.Module):
    """Muon for the large matrices, and Adam for the rest. One learning rate serves both.

    It is a module, so that its ``state_dict`` holds the network and the running means together.
    """

    steps: torch.Tensor
    #: Of the gradients and of their squares, (2, all weights).
    means: torch.Tensor

    def __init__(self, network: torch.nn.Module) -> None:
        super().__init__()
        self.network = network
        weights = list(network.parameters())
        sizes = [weight.numel() for weight in weights]
        self.register_buffer("steps", torch.tensor(0))
        self.register_buffer("means", torch.zeros(2, sum(sizes)))
        self._muon = Muon([], _WEIGHT_DECAY, _ITERATIONS)
        self._others = {}
        for weight, columns in zip(weights, self.means.split(sizes, dim=1), strict=True):
            mean, squares = columns.unflatten(1, weight.shape)
            if weight.ndim == 2 and min(weight.shape) >= _MIN_SIDE:
                self._muon.velocities[weight] = mean
            else:
                self._others[weight] = mean, squares

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.steps += 1
        self._muon.step(rate)
        for weight, (mean, squares) in self._others.items():
            assert weight.grad is not None
            mean.lerp_(weight.grad, 1 - _MOMENTUM)
            squares.lerp_(weight.grad.square(), 1 - _SQUARES_MOMENTUM)
            unbiased = squares / (1 - _SQUARES_MOMENTUM ** int(self.steps))
            weight.sub_(rate * (mean / (unbiased.sqrt() + 1e-10) + _WEIGHT_DECAY * weight))
        self.network.zero_grad()


@dataclass(frozen=True)
class Schedule:
    """The learning rate rises over ``warm_up`` steps and, if it ``anneals``, falls to zero."""

    steps: int
    learning_rate: float
    warm_up: int
    anneals: bool = True

    def rate_at(self, step: int) -> float:
        falling = 1 - step / self.steps if self.anneals else 1
        return self.learning_rate * min((step + 1) / self.warm_up, falling)


class Trainer:
    """Trains any network in place, a step at a time.

    Args:
        loss_at: The loss of the network on a step's batch. If that batch depends on the step's
            number alone, a run that resumes ends with the same weights as an unbroken one.
        batches: How many a step takes, each in a thread of its own. ``loss_at`` then gets each
            batch's number. The weights do not depend on how many cores there are.
    """

    def __init__(
        self,
        network: torch.nn.Module,
        schedule: Schedule,
        loss_at: Callable[[int], torch.Tensor],
        batches: int = 1,
    ) -> None:
        self._optimizer = Optimizer(network.requires_grad_())
        self._schedule = schedule
        self._loss_at = loss_at
        self._batches = batches
        self._map = ThreadPoolExecutor(batches).map if batches > 1 else map

    @property
    def steps_done(self) -> int:
        return int(self._optimizer.steps)

    def step(self) -> float:
        """Take the next step, and return the loss before it."""
        first, weights = self.steps_done * self._batches, list(self._optimizer.parameters())
        results = self._map(self._loss_and_gradients, range(first, first + self._batches))
        losses, gradients = zip(*results, strict=True)
        for weight, *own in zip(weights, *gradients, strict=True):
            weight.grad = sum(own[1:], own[0]) / self._batches
        torch.nn.utils.clip_grad_norm_(weights, _MAX_GRADIENT, error_if_nonfinite=True)
        self._optimizer.step(self._schedule.rate_at(self.steps_done))
        return sum(losses) / self._batches

    def finish(self, checkpoint: Path, interval: int) -> Iterator[list[float]]:
        """Take the steps that are left. After each ``interval``, save, and yield its losses."""
        while left := self._schedule.steps - self.steps_done:
            losses = [self.step() for _ in range(min(left, interval))]
            self.save(checkpoint)
            yield losses

    def _loss_and_gradients(self, batch: int) -> tuple[float, tuple[torch.Tensor, ...]]:
        loss = self._loss_at(batch)
        return loss.item(), torch.autograd.grad(loss, list(self._optimizer.parameters()))

    def save(self, checkpoint: Path) -> None:
        """Write the weights, the optimiser's state and the step, atomically and without pickle."""
        state = {name: value.numpy() for name, value in self._optimizer.state_dict().items()}
        save_arrays(checkpoint, *_CHECKPOINT, state)

    def resume(self, checkpoint: Path) -> None:
        """Go on from what :meth:`save` wrote, if it ever did."""
        if checkpoint.exists():
            stored = load_arrays(checkpoint, *_CHECKPOINT)
            state = {name: torch.from_numpy(value) for name, value in stored.items()}
            self._optimizer.load_state_dict(state)
