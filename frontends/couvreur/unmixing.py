"""One unmixing vector for a whole utterance (section 3), and the energies that it gives.

There are M microphones. Their sub-band energies are (M, frames, bands), and each (frame, band)
pair is one sample.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

#: Directions with less than this share of the largest variance hold only rounding error.
_RANK_TOLERANCE = 1e-9
#: E{G(nu)} for a standard Gaussian nu.
_GAUSSIAN_CONTRAST = 0.374567

Cost = Callable[[np.ndarray], float]


def whitening(energies: np.ndarray) -> np.ndarray:
    """The (rank, M) matrix that decorrelates the microphones and gives each unit variance.

    A dead microphone, or a copy of another, adds no row.
    """
    flat = energies.reshape(len(energies), -1).astype(np.float64)
    flat -= flat.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(flat @ flat.T / flat.shape[1])
    kept = variances > max(_RANK_TOLERANCE * variances[-1], 1e-60)
    return (axes[:, kept] / np.sqrt(variances[kept])).T


def negentropy(component: np.ndarray) -> float:
    """E{G(nu)} - E{G(y)} with the G of equation 14, for y of unit variance.

    This is the root of equation 10, signed so that speech, being super-Gaussian, maximises it.
    """
    from frontends.couvreur.kernels import mean_log_cosh

    return _GAUSSIAN_CONTRAST - mean_log_cosh(component.astype(np.float32, copy=False).ravel())


def mean_entropy(log_posteriors: np.ndarray) -> float:
    """H of equation 15, from (frames, classes)."""
    total = np.vdot(np.exp(log_posteriors), np.maximum(log_posteriors, -80))
    return -float(total) / len(log_posteriors)


def with_equal_priors(log_posteriors: np.ndarray, priors: np.ndarray) -> np.ndarray:
    """By Bayes' rule, had all classes been equally common: (frames, classes), (classes,).

    These are the scaled likelihoods that a hybrid decoder searches, normalised in each frame.
    """
    scaled = log_posteriors - np.log(priors, dtype=log_posteriors.dtype)
    return scaled - np.log(np.exp(scaled).sum(axis=1, keepdims=True))


def phone_variety(log_posteriors: np.ndarray) -> float:
    """The entropy of the mean posterior: low if the model hears one class, such as silence."""
    evenly = np.full((1, len(log_posteriors)), 1 / len(log_posteriors), log_posteriors.dtype)
    return mean_entropy(np.log(evenly @ np.exp(log_posteriors) + 1e-30))


class Mixtures(NamedTuple):
    """The ``energies``, and the ``reference`` (frames, bands), which is their mean."""

    energies: np.ndarray
    reference: np.ndarray

    def component(self, weights: np.ndarray) -> np.ndarray:
        """Equation 9: (frames, bands)."""
        flat = self.energies.reshape(len(self.energies), -1)
        return (weights.astype(np.float32) @ flat).reshape(self.reference.shape)

    def scale(self, component: np.ndarray) -> float:
        """The factor, with its sign, by which a ``component`` best fits the reference."""
        return np.vdot(component, self.reference) / max(np.vdot(component, component), 1e-30)


def starting_points(rank: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Unit vectors (count, rank): evenly spread in a plane, and at random otherwise."""
    if rank == 2:
        angles = np.pi * (np.arange(count) + rng.random()) / count
        return np.stack([np.cos(angles), np.sin(angles)], axis=1)
    points = rng.standard_normal((count * (rank - 1), rank))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def cancelling_points(energies: np.ndarray, axes: np.ndarray, count: int) -> np.ndarray:
    """Unit vectors (at most ``count``, rank) over the orthonormal ``axes`` (rank, M).

    The frames are grouped by loudness, and each vector is the most nearly orthogonal to one
    group's samples, so it cancels the source that prevails there. The cost's minima lie at such
    vectors, and in loud noise are too narrow for evenly spread points to find.
    """
    by_loudness = np.argsort(energies.sum(axis=(0, 2)))
    points = []
    for frames in np.array_split(by_loudness, min(count, len(by_loudness))):
        samples = axes @ energies[:, frames].reshape(len(energies), -1)
        samples /= np.maximum(np.linalg.norm(samples, axis=0), 1e-30)
        points.append(np.linalg.eigh(samples @ samples.T)[1][:, 0])
    return np.array(points)


def newton_search(cost: Cost, starts: np.ndarray, iterations: int, reach: float) -> np.ndarray:
    """Equations 13 and 16: minimise ``cost`` on the unit sphere, from the best of ``starts``.

    Working in the tangent plane takes the place of the Lagrange multiplier. Derivatives are
    numerical. Steps stay within ``reach`` radians, which halves each time, and a step is kept
    only if it lowers the cost: a plain Newton step would as gladly go to a maximum.
    """

    def scored(point: np.ndarray) -> tuple[float, np.ndarray]:
        unit = point / np.linalg.norm(point)
        return cost(unit), unit

    best = min(map(scored, starts), key=lambda trial: trial[0])
    for _ in range(iterations):
        (value, w), reach = best, reach / 2
        tangents = scipy.linalg.null_space(w[None]).T
        trials = [scored(w + sign * reach * tangent) for sign in (1, -1) for tangent in tangents]
        ahead, behind = np.reshape([trial[0] for trial in trials], (2, -1))
        slope, curvature = (ahead - behind) / 2, ahead + behind - 2 * value
        step = np.clip(-slope / np.maximum(curvature, 1e-12), -2, 2)
        best = min([best, *trials, scored(w + reach * step @ tangents)], key=lambda trial: trial[0])
    return best[1]
