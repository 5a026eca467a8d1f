"""Feature-space maximum likelihood linear regression (Gales, 1998): an affine map a speaker.

A transform is (D, D + 1), and acts on [x, 1].
"""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from frontbench.backends.hybrid.frames import Labelled
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.data.language.lexicon import NUM_STATES
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.gmm import posteriors, with_squares
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "set of speaker transforms", 1
#: Silence says little about a speaker, but must not be thrown far off by the transform.
_SILENCE_WEIGHT = 0.1
#: Statistics are smoothed with this many frames a dimension that the identity fits best, so a
#: speaker with little speech gets a transform near the identity.
_PRIOR_FRAMES = 4
_SWEEPS = 15


def transformed(features: np.ndarray, transform: np.ndarray) -> np.ndarray:
    return (features @ transform[:, :-1].T + transform[:, -1]).astype(np.float32)


def identity(dim: int) -> np.ndarray:
    return np.eye(dim, dim + 1)


def statistics(
    model: GmmModel, features: np.ndarray, pdfs: np.ndarray, transform: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The count, K (D, D + 1) and G (D, D + 1, D + 1), with posteriors under ``transform``."""
    dim, expanded = features.shape[1], with_squares(transformed(features, transform).astype(float))
    linear = np.empty((len(features), 2 * dim))
    for pdf in np.unique(pdfs):
        rows, coefficients = pdfs == pdf, model.mixtures[pdf].coefficients
        linear[rows] = posteriors(expanded[rows] @ coefficients.T)[0] @ coefficients[:, 1:]
    weights = np.where(pdfs < NUM_STATES, _SILENCE_WEIGHT, 1.0)
    pulls, precisions = np.hsplit(weights[:, None] * linear * np.repeat([1, -2], dim), 2)
    extended = np.hstack([features, np.ones((len(features), 1))])
    second = np.zeros((dim, (dim + 1) ** 2))
    for chunk in chunks(len(features)):
        products = np.einsum("ti,tj->tij", extended[chunk], extended[chunk])
        second += precisions[chunk].T @ products.reshape(len(products), -1)
    return float(weights.sum()), pulls.T @ extended, second.reshape(dim, dim + 1, dim + 1)


def prior_statistics(model: GmmModel) -> tuple[np.ndarray, np.ndarray]:
    """K and G that one frame drawn from the model itself is expected to give."""
    weights, means, variances = (
        np.concatenate([getattr(mixture, name) for mixture in model.mixtures])
        for name in ("weights", "means", "variances")
    )
    scaled = weights[:, None] / variances / len(model.mixtures)
    extended, dim = np.hstack([means, np.ones((len(means), 1))]), means.shape[1]
    second = np.array([(extended.T * column) @ extended for column in scaled.T])
    second[:, range(dim), range(dim)] += scaled.T @ variances
    return (scaled * means).T @ extended, second


def maximize(count: float, first: np.ndarray, second: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Raise count log|A| + sum_i (w_i k_i - w_i G_i w_i / 2), one row at a time."""
    transform, inverses = start.copy(), np.linalg.inv(second)
    for _ in range(_SWEEPS):
        for row, (k, inverse) in enumerate(zip(first, inverses, strict=True)):
            cofactors = np.append(np.linalg.solve(transform[:, :-1], np.eye(len(first))[row]), 0)
            a, b = cofactors @ inverse @ cofactors, cofactors @ inverse @ k
            # Of the two roots, this one keeps the determinant's sign.
            step = (np.sqrt(b * b + 4 * a * count) - b) / (2 * a)
            transform[row] = inverse @ (step * cofactors + k)
    return transform


def estimate(
    model: GmmModel,
    speakers: Iterable[tuple[str, list[Labelled]]],
    previous: Mapping[str, np.ndarray],
) -> dict[str, np.ndarray]:
    """One EM step for each speaker, from the untransformed features of that speaker."""
    prior_first, prior_second = prior_statistics(model)
    dim, transforms = len(prior_first), {}
    extra = _PRIOR_FRAMES * dim
    for speaker, utterances in speakers:
        transforms[speaker] = start = previous.get(speaker, identity(dim))
        if utterances:
            features, pdfs = (np.concatenate(part) for part in zip(*utterances, strict=True))
            count, first, second = statistics(model, features, pdfs, start)
            first, second = first + extra * prior_first, second + extra * prior_second
            transforms[speaker] = maximize(count + extra, first, second, start)
    return transforms


def save_transforms(path: Path, transforms: Mapping[str, np.ndarray]) -> None:
    arrays = {"speakers": list(transforms), "transforms": np.array(list(transforms.values()))}
    save_arrays(path, _KIND, _VERSION, arrays)


def load_transforms(path: Path) -> dict[str, np.ndarray]:
    arrays = load_arrays(path, _KIND, _VERSION)
    return dict(zip(arrays["speakers"].tolist(), arrays["transforms"], strict=True))
