"""The GMM acoustic model: one mixture for each pdf, and its Viterbi re-estimation."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Self

import numpy as np

from frontbench.backends.hybrid.frames import Labelled, in_batches
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.gmm import Gmm, with_squares
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "GMM acoustic model", 1
#: Variances are floored at this share of the variance of all the data.
_VARIANCE_FLOOR = 0.01
#: As in Kaldi, a pdf's share of the Gaussians grows with this power of its frame count.
_OCCUPANCY_POWER = 0.25
_FRAMES_PER_GAUSSIAN = 20
#: Statistics are gathered over this many frames at a time, which bounds memory.
_BATCH_FRAMES = 100_000


class GmmModel:
    def __init__(self, mixtures: Sequence[Gmm]) -> None:
        self.mixtures = list(mixtures)
        self._sizes = np.array([len(mixture.weights) for mixture in mixtures])
        self._coefficients = np.vstack([m.coefficients for m in mixtures]).astype(np.float32)

    @classmethod
    def flat(cls, num_pdfs: int, dim: int) -> Self:
        """One standard Gaussian for each pdf: a start for :meth:`reestimated`."""
        return cls([Gmm(np.ones(1), np.zeros((1, dim)), np.ones((1, dim)))] * num_pdfs)

    @property
    def num_gaussians(self) -> int:
        return int(self._sizes.sum())

    def log_likelihoods(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """log p(frame | pdf) for the given pdfs, or for all: (frames, dim) -> (frames, pdfs)."""
        pdfs = np.arange(len(self._sizes)) if pdfs is None else pdfs
        starts, sizes = (np.cumsum(self._sizes) - self._sizes)[pdfs], self._sizes[pdfs]
        expanded = with_squares(features).T
        scores = np.empty((len(pdfs), len(features)), dtype=np.float32)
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

    def reestimated(
        self, utterances: Iterable[Labelled], num_gaussians: int, rng: np.random.Generator
    ) -> tuple[Self, float]:
        """One EM step, then splits towards ``num_gaussians`` in all.

        Returns the new model, and this one's mean log-likelihood a frame.
        """
        sums = [np.zeros_like(mixture.coefficients) for mixture in self.mixtures]
        log_likelihood = 0.0
        for batch in in_batches(utterances, _BATCH_FRAMES):
            features, pdfs = (np.concatenate(part) for part in zip(*batch, strict=True))
            order = np.argsort(pdfs, kind="stable")
            present, starts = np.unique(pdfs[order], return_index=True)
            for pdf, frames in zip(present, np.split(features[order], starts[1:]), strict=True):
                statistics, score = self.mixtures[pdf].statistics(frames)
                sums[pdf] += statistics
                log_likelihood += score
        counts = np.array([statistics[:, 0].sum() for statistics in sums])
        everything = Gmm.from_statistics(np.vstack(sums).sum(axis=0, keepdims=True), 1e-6)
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
