"""The Muon optimiser (Jordan et al., 2024): momentum, with each matrix's step orthogonalised.

``torch.optim.Muon`` always works in bfloat16, which most processors only emulate.
"""

from collections.abc import Iterable

import torch

_MOMENTUM = 0.9
#: Of an odd quintic whose fifth iterate takes all but the least singular values close to one.
_LINEAR, _CUBIC, _QUINTIC = 3.4445, -4.775, 2.0315
_ITERATIONS = 5
#: The root mean square of a step at a rate of one. It is about AdamW's, so both can share a rate.
_STEP_SIZE = 0.2


def orthogonalized(matrix: torch.Tensor, iterations: int = _ITERATIONS) -> torch.Tensor:
    """Roughly U V' for ``matrix`` = U S V', by Newton-Schulz iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalized(matrix.T, iterations).T
    x = matrix / (matrix.norm() + 1e-12)
    for _ in range(iterations):
        gram = x @ x.T
        x = x.addmm(gram.addmm(gram, gram, beta=_CUBIC, alpha=_QUINTIC), x, beta=_LINEAR)
    return x


class Muon:
    """Its only state is :attr:`velocities`, one for each matrix."""

    def __init__(
        self, matrices: Iterable[torch.Tensor], weight_decay: float, iterations: int = _ITERATIONS
    ) -> None:
        self.velocities = {matrix: torch.zeros_like(matrix) for matrix in matrices}
        self._weight_decay = weight_decay
        self._iterations = iterations

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for matrix, velocity in self.velocities.items():
            assert matrix.grad is not None
            velocity.lerp_(matrix.grad, 1 - _MOMENTUM)
            direction = orthogonalized(matrix.grad.lerp(velocity, _MOMENTUM), self._iterations)
            matrix.mul_(1 - rate * self._weight_decay)
            matrix.sub_(direction, alpha=rate * _STEP_SIZE * max(matrix.shape) ** 0.5)
