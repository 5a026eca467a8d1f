"""Online EM estimates of the channel (section 2.2) and, by the same rule, of the noise mean."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frontends.prior.vts import NoisyModel

#: The two brackets of equation 16: a matrix (B, B) and a vector (B,).
Brackets = tuple[np.ndarray, np.ndarray]


def shift_brackets(
    shares: np.ndarray, model: NoisyModel, bands: np.ndarray, gamma: np.ndarray
) -> Brackets:
    """Equation 16 for the parameter whose Jacobian, F or G, has the diagonal ``shares`` (B, K)."""
    from frontends.dsp.matrices import weighted_sums

    counts = np.ones(len(gamma), gamma.dtype) @ gamma
    residuals = bands.T @ gamma - counts * model.means
    return weighted_sums(model.precisions, shares, counts * shares, residuals)


class Estimate(NamedTuple):
    """A ``value`` (B,), and the exponentially weighted matrix of equation 16 behind it, (B, B)."""

    value: np.ndarray
    evidence: np.ndarray

    @classmethod
    def start(cls, value: np.ndarray) -> "Estimate":
        return cls(value, np.zeros((len(value), len(value))))

    def updated(
        self,
        brackets_at: Callable[[np.ndarray], Brackets],
        iterations: int,
        memory: float,
        stiffness: np.ndarray,
    ) -> "Estimate":
        """After EM on one block, in which the past counts ``memory`` times what it did.

        Equation 16 is singular where the data say nothing, as noise alone says nothing about a
        channel. The precisions ``stiffness`` (B, B) hold the estimate where it is in that case.
        """
        past = memory * self.evidence
        anchor, value = past + stiffness, self.value
        for _ in range(iterations):
            matrix, vector = brackets_at(value)
            value = value + np.linalg.solve(matrix + anchor, vector + anchor @ (self.value - value))
        return Estimate(value, past + matrix)


def channel_blocks(seen: int, length: int, first: int, later: int) -> list[slice]:
    """How to cut up ``length`` frames that follow ``seen``: ``first`` frames, then ``later``."""
    start = first - seen if seen < first else later
    edges = [0, *range(start, length, later), length]
    return list(map(slice, edges, edges[1:]))
