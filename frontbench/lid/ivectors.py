"""The total variability model of Dehak et al. (2011).

There are N segments, K Gaussians over D features, and R factors. The ``loadings`` T are
(K, D, R), in units of each Gaussian's standard deviations.
"""

from collections.abc import Callable, Iterable

import numpy as np

from frontends.dsp.gmm import Gmm


def statistics(ubm: Gmm, features: np.ndarray) -> np.ndarray:
    """Each Gaussian's count, then its centred and whitened sum: (frames, D) -> (K, 1 + D)."""
    sums = ubm.statistics(features)[0]
    counts, first = sums[:, :1], sums[:, 1 : 1 + features.shape[1]]
    return np.hstack([counts, (first - counts * ubm.means) / np.sqrt(ubm.variances)])


class Extractor:
    def __init__(self, loadings: np.ndarray) -> None:
        self.loadings = loadings
        self._grams = (loadings.swapaxes(1, 2) @ loadings).reshape(len(loadings), -1)

    def posterior(self, batch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The i-vectors (N, R) and their covariances (N, R, R), from (N, K, 1 + D) statistics."""
        rank = self.loadings.shape[2]
        covariances = np.linalg.inv(
            np.eye(rank) + (batch[:, :, 0] @ self._grams).reshape(-1, rank, rank)
        )
        pulls = batch[:, :, 1:].reshape(len(batch), -1) @ self.loadings.reshape(-1, rank)
        return np.einsum("nij,nj->ni", covariances, pulls), covariances

    def reestimated(self, batches: Iterable[np.ndarray]) -> "Extractor":
        """One EM step, then the rescaling that gives the factors unit covariance again."""
        size, dim, rank = self.loadings.shape
        weighted, cross = np.zeros((size, rank * rank)), np.zeros((size * dim, rank))
        overall, count = np.zeros((rank, rank)), 0
        for batch in batches:
            means, covariances = self.posterior(batch)
            moments = covariances + np.einsum("ni,nj->nij", means, means)
            weighted += batch[:, :, 0].T @ moments.reshape(len(batch), -1)
            cross += batch[:, :, 1:].reshape(len(batch), -1).T @ means
            overall, count = overall + moments.sum(axis=0), count + len(batch)
        normal = weighted.reshape(size, rank, rank) + 1e-6 * np.eye(rank)
        loadings = np.linalg.solve(normal, cross.reshape(size, dim, rank).swapaxes(1, 2))
        return Extractor(loadings.swapaxes(1, 2) @ np.linalg.cholesky(overall / count))


def train_extractor(
    batches: Callable[[], Iterable[np.ndarray]],
    shape: tuple[int, int, int],
    iterations: int,
    rng: np.random.Generator,
) -> Extractor:
    """``batches`` makes one pass over the training statistics; ``shape`` is (K, D, R)."""
    extractor = Extractor(0.02 * rng.standard_normal(shape))
    for _ in range(iterations):
        extractor = extractor.reestimated(batches())
    return extractor
