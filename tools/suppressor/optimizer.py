"""Muon for the large matrices, and Adam for the rest."""

import torch

from frontends.muon import Muon

_MOMENTUM, _SQUARES_MOMENTUM, _WEIGHT_DECAY = 0.9, 0.99, 0.03
#: Muon takes the matrices whose sides are both this long, with so many Newton-Schulz iterations.
_MIN_SIDE, _ITERATIONS = 32, 4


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
