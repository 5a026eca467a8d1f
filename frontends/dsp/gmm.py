"""Gaussian mixtures with diagonal covariance, and the steps of their EM training."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from frontends.dsp.spectrum import chunks


def with_squares(frames: np.ndarray) -> np.ndarray:
    """[1, x, x^2], in which a diagonal Gaussian's log-density is linear: (T, D) -> (T, 1 + 2D)."""
    return np.hstack([np.ones_like(frames[:, :1]), frames, frames * frames])


def posteriors(log_joint: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Normalise (T, K) log-probabilities: the posteriors (T, K) and each row's log-sum (T,)."""
    peak = log_joint.max(axis=1, keepdims=True)
    # The floor keeps float32 clear of denormal numbers, which are slow.
    joint = np.exp(np.maximum(log_joint - peak, -60))
    total = joint.sum(axis=1, keepdims=True)
    return joint / total, (peak + np.log(total))[:, 0]


@dataclass(frozen=True)
class Gmm:
    """``weights`` (K,), ``means`` (K, D) and ``variances`` (K, D)."""

    weights: np.ndarray
    means: np.ndarray
    variances: np.ndarray

    @cached_property
    def coefficients(self) -> np.ndarray:
        """(K, 1 + 2D), such that log(w_k N(x; k)) = coefficients @ with_squares(x)."""
        precisions = 1 / self.variances
        constant = np.log(self.weights) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variances) + self.means**2 * precisions, axis=1
        )
        return np.hstack([constant[:, None], self.means * precisions, -0.5 * precisions])

    def statistics(self, frames: np.ndarray) -> tuple[np.ndarray, float]:
        """E step on (T, D): the float64 sums of [1, x, x^2], (K, 1 + 2D), and log-likelihood."""
        sums, log_likelihood = np.zeros_like(self.coefficients), 0.0
        for chunk in chunks(len(frames), 4096):
            expanded = with_squares(frames[chunk].astype(np.float64))
            responsibilities, log_totals = posteriors(expanded @ self.coefficients.T)
            sums += responsibilities.T @ expanded
            log_likelihood += float(log_totals.sum())
        return sums, log_likelihood

    @classmethod
    def from_statistics(
        cls, sums: np.ndarray, variance_floor: np.ndarray | float, min_count: float = 3.0
    ) -> Self:
        """M step. Components with fewer than ``min_count`` frames go, except the largest."""
        sums = sums[sums[:, 0] >= min(min_count, sums[:, 0].max())]
        counts = sums[:, :1]
        means, squares = np.hsplit(sums[:, 1:] / counts, 2)
        variances = np.maximum(squares - means**2, variance_floor)
        return cls(counts[:, 0] / counts.sum(), means, variances)

    def split(self, size: int, rng: np.random.Generator) -> Self:
        """Grow to ``size`` components by halving the heaviest and nudging the halves apart."""
        weights, means, variances = list(self.weights), list(self.means), list(self.variances)
        while len(weights) < size:
            k = int(np.argmax(weights))
            nudge = 0.2 * np.sqrt(variances[k]) * rng.choice([-1.0, 1.0], len(variances[k]))
            weights[k] /= 2
            weights.append(weights[k])
            means.append(means[k] + nudge)
            means[k] = means[k] - nudge
            variances.append(variances[k])
        return type(self)(np.array(weights), np.array(means), np.array(variances))


def train_mixture(
    frames: np.ndarray, size: int, rng: np.random.Generator, iterations: int = 10
) -> Gmm:
    """Grow a mixture on (T, D) frames by doubling, then give it ``iterations`` EM steps."""
    overall = Gmm(np.ones(1), np.zeros((1, frames.shape[1])), np.ones((1, frames.shape[1])))
    gmm = Gmm.from_statistics(overall.statistics(frames)[0], 1e-6)
    floor = 1e-3 * gmm.variances[0]
    for doubling in range(1, (size - 1).bit_length() + 1):
        gmm = gmm.split(min(2**doubling, size), rng)
        # A small mixture needs only a sample of the data.
        sample = frames[:: max(1, len(frames) // (500 * len(gmm.weights)))]
        for _ in range(5):
            gmm = Gmm.from_statistics(gmm.statistics(sample)[0], floor)
    for _ in range(iterations):
        gmm = Gmm.from_statistics(gmm.statistics(frames)[0], floor)
    return gmm
