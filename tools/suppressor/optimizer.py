"""Jordan et al.'s Muon for the large matrices, and Adam for the rest.

torch's own Muon works in bfloat16, which most CPUs can only emulate.
"""

import torch

_MOMENTUM, _SQUARES_MOMENTUM, _WEIGHT_DECAY = 0.9, 0.99, 0.03
_MIN_SIDE = 32
#: The polynomial that Muon applies to singular values, in odd powers.
_NEWTON_SCHULZ, _ITERATIONS = (3.4445, -4.775, 2.0315), 4


def orthogonalized(matrix: torch.Tensor) -> torch.Tensor:
    """With the same singular vectors, and all but the least singular values near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalized(matrix.T).T
    linear, cubic, quintic = _NEWTON_SCHULZ
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(_ITERATIONS):
        gram = x @ x.T
        x = linear * x + (cubic * gram + quintic * gram @ gram) @ x
    return x


class Optimizer(torch.nn.Module):
    """A module, so that its ``state_dict`` holds the network and the running means together."""

    steps: torch.Tensor
    #: Of the gradients and of their squares, (2, all weights).
    means: torch.Tensor

    def __init__(self, network: torch.nn.Module) -> None:
        super().__init__()
        self.network = network
        size = sum(weight.numel() for weight in network.parameters())
        self.register_buffer("steps", torch.tensor(0))
        self.register_buffer("means", torch.zeros(2, size))

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.steps += 1
        weights = list(self.network.parameters())
        all_means = self.means.split([weight.numel() for weight in weights], dim=1)
        for weight, means in zip(weights, all_means, strict=True):
            assert weight.grad is not None
            direction = self._direction(weight.grad, *means.unflatten(1, weight.shape))
            weight.sub_(rate * (direction + _WEIGHT_DECAY * weight))
            weight.grad = None

    def _direction(
        self, gradient: torch.Tensor, mean: torch.Tensor, squares: torch.Tensor
    ) -> torch.Tensor:
        """Either kind has values of about 0.2, so one rate serves both."""
        mean.lerp_(gradient, 1 - _MOMENTUM)
        if gradient.ndim == 2 and min(gradient.shape) >= _MIN_SIDE:
            ahead = gradient.lerp(mean, _MOMENTUM)
            return 0.2 * float(max(gradient.shape) ** 0.5) * orthogonalized(ahead)
        squares.lerp_(gradient.square(), 1 - _SQUARES_MOMENTUM)
        unbiased = squares / (1 - _SQUARES_MOMENTUM ** int(self.steps))
        return mean / (unbiased.sqrt() + 1e-10)
