"""A trainable linear transform that can follow any front-end."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from frontbase.errors import InputError
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp import discriminant

_KIND, _VERSION = "feature projection", 1
#: Each class's covariance is smoothed with this many frames a dimension of the pooled one.
_SMOOTHING = 1.0
#: Utterances are joined up to this many frames, so that a class's products are summed in bulk.
_BATCH_FRAMES = 100_000


@dataclass(frozen=True, eq=False)
class Projection:
    """Calling it maps features (frames, D) to ``features @ matrix.T``, (frames, dim)."""

    matrix: np.ndarray

    @classmethod
    def mida(cls, utterances: Iterable[tuple[np.ndarray, np.ndarray]], dim: int = 39) -> Self:
        """Keep most mutual information with the classes, then decorrelate within them.

        Args:
            utterances: Features (frames, D), each with an integer class a frame, such as the HMM
                state. They are read once, one at a time.
            dim: Width of the result.
        """
        priors, covariances, total = _class_statistics(utterances, dim)
        matrix = discriminant.mida(priors, covariances, total, dim)
        return cls._decorrelated(matrix, priors, covariances)

    @classmethod
    def lda(cls, utterances: Iterable[tuple[np.ndarray, np.ndarray]], dim: int = 39) -> Self:
        """As :meth:`mida`, by linear discriminant analysis: Kaldi's LDA+MLLT."""
        priors, covariances, total = _class_statistics(utterances, dim)
        matrix = discriminant.lda(np.tensordot(priors, covariances, axes=1), total, dim)
        return cls._decorrelated(matrix, priors, covariances)

    @classmethod
    def _decorrelated(cls, matrix: np.ndarray, priors: np.ndarray, covariances: np.ndarray) -> Self:
        return cls(discriminant.decorrelation(priors, matrix @ covariances @ matrix.T) @ matrix)

    def __call__(self, features: np.ndarray) -> np.ndarray:
        if features.shape[-1] != self.matrix.shape[1]:
            raise InputError(
                f"the projection takes {self.matrix.shape[1]} features a frame, not "
                f"{features.shape[-1]}. Use the front-end and deltas that it was trained with."
            )
        return features @ self.matrix.T.astype(np.float32)

    def save(self, path: str | Path) -> None:
        """Write an ``.npz`` file, without pickle."""
        save_arrays(Path(path), _KIND, _VERSION, {"matrix": self.matrix})

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read what :meth:`save` wrote."""
        return cls(load_arrays(Path(path), _KIND, _VERSION)["matrix"])


def _class_statistics(
    utterances: Iterable[tuple[np.ndarray, np.ndarray]], dim: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Priors (C,), smoothed covariances (C, D, D), and the covariance of all the data."""
    moments: dict[int, np.ndarray] = {}
    for features, labels in _batches(utterances):
        if not 0 < dim <= features.shape[1]:
            raise InputError(
                f"cannot project {features.shape[1]} features to {dim}. Lower the projection's "
                "dim, or add deltas."
            )
        order = np.argsort(labels, kind="stable")
        classes, starts = np.unique(labels[order], return_index=True)
        for label, own in zip(classes, np.split(order, starts)[1:], strict=True):
            rows = np.hstack([np.ones((len(own), 1)), features[own]])
            moments[label] = moments.get(label, 0) + rows.T @ rows
    if len(moments) < 2:
        raise InputError("a projection needs frames of two classes or more. Give more data.")
    sums = np.array([moments[label] for label in sorted(moments)])
    counts, scatters, total = sums[:, :1, :1], _scatter(sums), _scatter(sums.sum(axis=0))
    ridge = 1e-6 * np.diag(np.diag(total) + 1e-6)
    within = (scatters.sum(axis=0) + ridge) / counts.sum()
    extra = _SMOOTHING * len(within)
    covariances = (scatters + extra * within) / (counts + extra)
    return counts.ravel() / counts.sum(), covariances, (total + ridge) / counts.sum()


def _batches(
    utterances: Iterable[tuple[np.ndarray, np.ndarray]],
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Checked pairs, several joined into one."""
    frames, classes, size = [], [], 0
    for features, labels in utterances:
        if len(features) != len(labels) or not np.isfinite(features).all():
            raise InputError("features must be finite, with one label a frame. Check the pairs.")
        frames.append(np.array(features))
        classes.append(np.array(labels))
        size += len(labels)
        if size >= _BATCH_FRAMES:
            yield np.vstack(frames), np.concatenate(classes)
            frames, classes, size = [], [], 0
    if frames:
        yield np.vstack(frames), np.concatenate(classes)


def _scatter(moments: np.ndarray) -> np.ndarray:
    """Centred outer products from those of [1, x]: (..., 1 + D, 1 + D) -> (..., D, D)."""
    return moments[..., 1:, 1:] - moments[..., 1:, :1] * moments[..., :1, 1:] / moments[..., :1, :1]
