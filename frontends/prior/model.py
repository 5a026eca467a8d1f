"""A Gaussian mixture model of clean speech, trained by EM on cepstra."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm, posteriors, train_mixture, with_squares
from frontends.dsp.postprocess import add_deltas
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "clean-speech prior", 1
#: A component's cepstral diagonal counts for this many frames in its full covariance.
_DIAGONAL_FRAMES = 10
_MIN_VARIANCE = 1e-3


def dynamic_cepstra(log_mel: np.ndarray) -> np.ndarray:
    """All cepstra with their first and second derivatives: (frames, B) -> (frames, 3B)."""
    return add_deltas(log_mel @ dct_matrix(log_mel.shape[1]).T, 2)


def band_covariance(variances: np.ndarray) -> np.ndarray:
    """Of bands whose cepstra are independent, with ``variances``: (..., B) -> (..., B, B)."""
    dct = dct_matrix(variances.shape[-1])
    return (dct.T * variances[..., None, :]) @ dct


def band_covariances(gmm: Gmm, frames: np.ndarray) -> np.ndarray:
    """Of the bands in each component's share of (frames, 3B) dynamic cepstra: (K, B, B)."""
    size = frames.shape[1] // 3
    dct, counts = dct_matrix(size), np.full(len(gmm.weights), float(_DIAGONAL_FRAMES))
    means, scatter = gmm.means[:, :size] @ dct, band_covariance(gmm.variances[:, :size])
    scatter *= _DIAGONAL_FRAMES
    for chunk in chunks(len(frames), 4096):
        block = frames[chunk].astype(np.float64)
        weights, _ = posteriors(with_squares(block) @ gmm.coefficients.T)
        bands = block[:, :size] @ dct
        counts += weights.sum(axis=0)
        for k, weight in enumerate(weights.T):
            deviations = bands - means[k]
            scatter[k] += (deviations.T * weight) @ deviations
    return scatter / counts[:, None, None] + _MIN_VARIANCE * np.eye(size)


@dataclass(frozen=True)
class SpeechPrior:
    """K Gaussians over B mel bands.

    Attributes:
        gmm: Over :func:`dynamic_cepstra`, so its means and variances are (K, 3B).
        band_covariances: Each component's full covariance in the log-mel domain, (K, B, B).
        analysis: The options that turned the training audio into log-mel frames.
    """

    gmm: Gmm
    band_covariances: np.ndarray
    analysis: Mapping[str, Any]

    @classmethod
    def train(cls, frames: np.ndarray, size: int, analysis: Mapping[str, Any], seed: int) -> Self:
        """From (frames, 3B) :func:`dynamic_cepstra`."""
        gmm = train_mixture(frames, size, np.random.default_rng(seed))
        return cls(gmm, band_covariances(gmm, frames), analysis)

    @property
    def static(self) -> Gmm:
        """The marginal over the static cepstra."""
        bands = self.band_covariances.shape[1]
        return Gmm(self.gmm.weights, self.gmm.means[:, :bands], self.gmm.variances[:, :bands])

    def with_independent_cepstra(self) -> Self:
        """The same mixture, with only the variances that EM trained."""
        return replace(self, band_covariances=band_covariance(self.static.variances))

    def save(self, path: Path) -> None:
        arrays = {name: getattr(self.gmm, name) for name in ("weights", "means", "variances")}
        arrays["band_covariances"] = self.band_covariances
        arrays = {name: array.astype(np.float32) for name, array in arrays.items()}
        save_arrays(path, _KIND, _VERSION, arrays | {"analysis": json.dumps(self.analysis)})

    @classmethod
    def load(cls, path: Path) -> Self:
        stored = load_arrays(path, _KIND, _VERSION)
        analysis = json.loads(str(stored.pop("analysis")))
        arrays = {name: array.astype(np.float64) for name, array in stored.items()}
        covariances = arrays.pop("band_covariances")
        return cls(Gmm(**arrays), covariances, analysis)
