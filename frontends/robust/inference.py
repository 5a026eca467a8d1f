"""``GainNetwork`` for one segment in NumPy, with two thirds of the multiplications."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from frontends.robust.network import DILATIONS, load_weights


class Convolution(NamedTuple):
    """Of three taps, as Winograd's four ``kernels`` (4, inputs, outputs)."""

    kernels: np.ndarray
    bias: np.ndarray

    @classmethod
    def of(cls, weight: np.ndarray, bias: np.ndarray) -> "Convolution":
        before, own, after = np.split(weight.T, 3)
        kernels = [before, (before + own + after) / 2, (before - own + after) / 2, after]
        return cls(np.ascontiguousarray(kernels), bias)

    def __call__(self, x: np.ndarray, distance: int) -> np.ndarray:
        """Two outputs, ``distance`` apart, share four products: (T, inputs) -> (T, outputs)."""
        length, width = x.shape
        padded = np.zeros((2 + (length - 1) // (2 * distance), 2, distance, width), np.float32)
        padded.reshape(-1, width)[distance : distance + length] = x
        a, b, c, d = padded[:-1, 0], padded[:-1, 1], padded[1:, 0], padded[1:, 1]
        first, second, third, fourth = (
            (part.reshape(-1, width) @ kernel).reshape(len(a), distance, -1)
            for part, kernel in zip((a - c, b + c, c - b, b - d), self.kernels, strict=True)
        )
        result = np.empty((len(a), 2, *first.shape[1:]), np.float32)
        second += self.bias
        first += second
        np.add(first, third, out=result[:, 0])
        second -= third
        np.subtract(second, fourth, out=result[:, 1])
        return result.reshape(-1, len(self.bias))[:length]


class GainFunction:
    def __init__(self, weights: dict[str, np.ndarray]) -> None:
        def layer(name: str) -> tuple[np.ndarray, np.ndarray]:
            return weights[f"{name}.weight"], weights[f"{name}.bias"]

        self._first = Convolution.of(*layer("first"))
        self._local = [Convolution.of(*layer(f"local.{n}")) for n in range(len(DILATIONS))]
        self._overall = [weights[f"overall.{n}.weight"] for n in range(len(DILATIONS))]
        self._last = layer("last")

    def __call__(self, ratios: np.ndarray) -> np.ndarray:
        """Power gains: (T, 2 x bands) -> (T, bands)."""
        x = self._first(ratios, 1)
        evenly = np.full(len(x), 1 / len(x), np.float32)
        for local, overall, distance in zip(self._local, self._overall, DILATIONS, strict=True):
            active = np.maximum(x, 0)
            x += local._replace(bias=local.bias + overall @ (evenly @ active))(active, distance)
        weight, bias = self._last
        logits = np.maximum(x, 0, out=x) @ weight.T + bias
        return 1 / (1 + np.exp(-np.maximum(logits, -80)))


@cache
def gain_function(path: Path) -> GainFunction:
    return GainFunction(load_weights(path))
