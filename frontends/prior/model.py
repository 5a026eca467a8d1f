"""A Gaussian mixture model of clean speech, trained by EM on level-normalised cepstra."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.cepstra import dct_matrix
from frontends.dsp.gmm import Gmm, posteriors, train_mixture, with_squares
from frontends.dsp.postprocess import add_deltas
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "clean-speech prior", 1


def dynamic_cepstra(log_mel: np.ndarray) -> np.ndarray:
    """All cepstra with their first and second derivatives: (frames, B) -> (frames, 3B)."""
    return add_deltas(log_mel @ dct_matrix(log_mel.shape[1]).T, 2)


@dataclass(frozen=True)
class SpeechPrior:
    """K Gaussians over B mel bands.

    Attributes:
        gmm: Over :func:`dynamic_cepstra`, so its means and variances are (K, 3B).
        band_variances: Each component's variance in the log-mel domain, (K, B).
        analysis: The options that turned the training audio into log-mel frames.
    """

    gmm: Gmm
    band_variances: np.ndarray
    analysis: Mapping[str, Any]

    @classmethod
    def train(cls, frames: np.ndarray, size: int, analysis: Mapping[str, Any], seed: int) -> Self:
        """From (frames, 3B) :func:`dynamic_cepstra`."""
        gmm = train_mixture(frames, size, np.random.default_rng(seed))
        bands = frames.shape[1] // 3
        sums = np.zeros((len(gmm.weights), 1 + 2 * bands))
        for chunk in chunks(len(frames), 4096):
            block = frames[chunk].astype(np.float64)
            weights, _ = posteriors(with_squares(block) @ gmm.coefficients.T)
            sums += weights.T @ with_squares(block[:, :bands] @ dct_matrix(bands))
        return cls(gmm, Gmm.from_statistics(sums, 0.01, min_count=0).variances, analysis)

    @property
    def static(self) -> Gmm:
        """The marginal over the static cepstra."""
        bands = self.band_variances.shape[1]
        return Gmm(self.gmm.weights, self.gmm.means[:, :bands], self.gmm.variances[:, :bands])

    def save(self, path: Path) -> None:
        arrays = {name: getattr(self.gmm, name) for name in ("weights", "means", "variances")}
        arrays["band_variances"] = self.band_variances
        arrays = {name: array.astype(np.float32) for name, array in arrays.items()}
        save_arrays(path, _KIND, _VERSION, arrays | {"analysis": json.dumps(self.analysis)})

    @classmethod
    def load(cls, path: Path) -> Self:
        stored = load_arrays(path, _KIND, _VERSION)
        analysis = json.loads(str(stored.pop("analysis")))
        arrays = {name: array.astype(np.float64) for name, array in stored.items()}
        band_variances = arrays.pop("band_variances")
        return cls(Gmm(**arrays), band_variances, analysis)
