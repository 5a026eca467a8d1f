"""The GMM acoustic model: one mixture for each pdf, and its Viterbi re-estimation."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

import numpy as np

from frontbench.backends.hybrid.frames import Labelled
from frontbench.backends.hybrid.gmm.transcript_graph import TranscriptGraph
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.gmm import Gmm, with_squares
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "GMM acoustic model", 1
#: Variances are floored at this share of the variance of all the data.
_VARIANCE_FLOOR = 0.01
#: As in Kaldi, a pdf's share of the Gaussians grows with this power of its frame count.
_OCCUPANCY_POWER = 0.25
_FRAMES_PER_GAUSSIAN = 20


def _expanded(features: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(with_squares(features), dtype=np.float32)


class GmmModel:
    def __init__(self, mixtures: Sequence[Gmm]) -> None:
        self.mixtures = list(mixtures)
        self._sizes = np.array([len(mixture.weights) for mixture in mixtures])
        self._bounds = np.append(0, np.cumsum(self._sizes))
        self._coefficients = np.vstack([m.coefficients for m in mixtures]).astype(np.float32)

    @classmethod
    def flat(cls, num_pdfs: int, dim: int) -> Self:
        """One standard Gaussian for each pdf: a start for :meth:`reestimated`."""
        return cls([Gmm(np.ones(1), np.zeros((1, dim)), np.ones((1, dim)))] * num_pdfs)

    @property
    def num_gaussians(self) -> int:
        return int(self._sizes.sum())

    def log_likelihoods(self, features: np.ndarray) -> np.ndarray:
        """log p(frame | pdf): (frames, dim) -> (frames, pdfs)."""
        starts, sizes = self._bounds[:-1], self._sizes
        expanded = with_squares(features).T
        scores = np.empty((len(sizes), len(features)), dtype=np.float32)
        # Mixtures of equal size form a regular array, which NumPy reduces quickly.
        for size in np.unique(sizes):
            group = sizes == size
            rows = self._coefficients[(starts[group] + np.arange(size)[:, None]).ravel()]
            for chunk in chunks(len(features)):
                joint = (rows @ expanded[:, chunk]).reshape(size, group.sum(), -1)
                peak = joint.max(axis=0)
                joint -= peak
                np.exp(np.maximum(joint, -60, out=joint), out=joint)
                scores[group, chunk] = peak + np.log(joint.sum(axis=0))
        return scores.T

    def floored(self, share: float) -> Self:
        """With no variance under ``share`` of that of all the pdfs together.

        A front-end that makes clean pauses almost constant leaves silence so narrow a model that
        any residual noise misses it.
        """
        weights = np.concatenate([m.weights for m in self.mixtures]) / len(self.mixtures)
        means = np.vstack([m.means for m in self.mixtures])
        variances = np.vstack([m.variances for m in self.mixtures])
        floor = share * (weights @ (variances + (means - weights @ means) ** 2))
        return type(self)(
            [Gmm(m.weights, m.means, np.maximum(m.variances, floor)) for m in self.mixtures]
        )

    def best_states(self, features: np.ndarray, graph: TranscriptGraph, beam: float) -> np.ndarray:
        """Each frame's state in ``graph``, or nothing if no path within ``beam`` ends."""
        from frontbench.backends.hybrid.gmm.kernels import best_states

        return best_states(self._coefficients, self._bounds, _expanded(features), graph, beam)

    def reestimated(
        self, utterances: Iterable[Labelled], num_gaussians: int, rng: np.random.Generator
    ) -> tuple[Self, float]:
        """One EM step, then splits towards ``num_gaussians`` in all.

        Returns the new model, and this one's mean log-likelihood a frame.
        """
        from frontbench.backends.hybrid.gmm.kernels import accumulate

        stacked = np.zeros(self._coefficients.shape)
        log_likelihood = sum(
            accumulate(self._coefficients, self._bounds, _expanded(features), pdfs, stacked)
            for features, pdfs in utterances
        )
        sums = np.split(stacked, self._bounds[1:-1])
        counts = np.array([statistics[:, 0].sum() for statistics in sums])
        everything = Gmm.from_statistics(stacked.sum(axis=0, keepdims=True), 1e-6)
        floor = _VARIANCE_FLOOR * everything.variances[0]
        shares = counts**_OCCUPANCY_POWER
        sizes = np.minimum(num_gaussians * shares / shares.sum(), counts / _FRAMES_PER_GAUSSIAN)
        mixtures = [
            Gmm.from_statistics(statistics, floor).split(round(size), rng)
            if count >= 3
            else everything
            for statistics, count, size in zip(sums, counts, sizes, strict=True)
        ]
        return type(self)(mixtures), log_likelihood / counts.sum()

    def save(self, path: Path) -> None:
        arrays = {
            name: np.concatenate([getattr(mixture, name) for mixture in self.mixtures])
            for name in ("weights", "means", "variances")
        }
        save_arrays(path, _KIND, _VERSION, arrays | {"sizes": self._sizes})

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path, _KIND, _VERSION)
        ends = np.cumsum(arrays["sizes"])[:-1]
        parts = [np.split(arrays[name], ends) for name in ("weights", "means", "variances")]
        return cls([Gmm(*parameters) for parameters in zip(*parts, strict=True)])
