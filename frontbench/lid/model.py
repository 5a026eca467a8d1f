"""The whole identifier: a background model, an i-vector extractor and a perceptron."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import scipy
import torch

from frontbench.backends.hybrid.nnet.dnn import Mlp
from frontbench.engine.seeding import stream
from frontbench.io.archive import Archive, write_archive
from frontbench.lid import ivectors
from frontbench.lid.config import LidConfig
from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.gmm import Gmm, train_mixture
from frontends.dsp.spectrum import chunks

_KIND, _VERSION = "language identifier", 1
_FRAMES_A_GAUSSIAN, _BATCH = 1500, 128


def _batches(statistics: Mapping[str, np.ndarray]) -> Iterator[np.ndarray]:
    keys = list(statistics)
    return (
        np.array([statistics[key] for key in keys[chunk]], float)
        for chunk in chunks(len(keys), _BATCH)
    )


def _unit_vectors(extractor: ivectors.Extractor, batches: Iterable[np.ndarray]) -> torch.Tensor:
    """Length-normalised i-vectors, scaled so that their entries have unit power."""
    vectors = np.vstack([extractor.posterior(batch)[0] for batch in batches])
    return torch.from_numpy(
        vectors / np.sqrt((vectors**2).mean(axis=1, keepdims=True) + 1e-12)
    ).float()


def _train_classifier(vectors: torch.Tensor, labels: np.ndarray, config: LidConfig) -> Mlp:
    """Every language weighs the same, so posteriors are proportional to likelihoods."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(config.seed)
        network = Mlp([vectors.shape[1], config.hidden_units, int(labels.max()) + 1])
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    targets, weights = torch.from_numpy(labels), torch.from_numpy(1 / np.bincount(labels)).float()
    rng = stream(config.seed, "lid", "classifier")
    for epoch in range(config.epochs):
        optimizer.param_groups[0]["lr"] = 0.002 * (1 - epoch / config.epochs)
        for batch in torch.from_numpy(rng.permutation(len(labels))).split(_BATCH):
            optimizer.zero_grad()
            torch.nn.functional.cross_entropy(
                network(vectors[batch]), targets[batch], weights
            ).backward()
            optimizer.step()
    return network


@dataclass(frozen=True)
class Identifier:
    ubm: Gmm
    extractor: ivectors.Extractor
    classifier: Mlp
    languages: list[str]

    @classmethod
    def train(
        cls,
        features: Mapping[str, np.ndarray],
        spoken: Mapping[str, str],
        config: LidConfig,
        scratch: Path,
    ) -> Self:
        """``spoken`` gives each segment's language. Statistics wait on disk, below ``scratch``."""
        rng, languages = stream(config.seed, "lid"), sorted(set(spoken.values()))
        share = -(-_FRAMES_A_GAUSSIAN * config.gaussians // len(spoken))
        sample = np.vstack([rng.permutation(features[key])[:share].copy() for key in spoken])
        ubm = train_mixture(sample, config.gaussians, rng)
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            path = Path(folder, "statistics.ark")
            write_archive(path, ((key, ivectors.statistics(ubm, features[key])) for key in spoken))
            batches = partial(_batches, Archive(path))
            shape = (len(ubm.weights), sample.shape[1], config.ivector_dim)
            extractor = ivectors.train_extractor(batches, shape, config.iterations, rng)
            vectors = _unit_vectors(extractor, batches())
        labels = np.array([languages.index(language) for language in spoken.values()])
        return cls(ubm, extractor, _train_classifier(vectors, labels, config), languages)

    @torch.no_grad()
    def scores(self, features: Mapping[str, np.ndarray], keys: Sequence[str]) -> np.ndarray:
        """The log-odds of each language against the rest, (segments, languages)."""
        batches = (
            np.array([ivectors.statistics(self.ubm, features[key]) for key in keys[chunk]])
            for chunk in chunks(len(keys), _BATCH)
        )
        logits = self.classifier(_unit_vectors(self.extractor, batches)).numpy()
        others = 1 - np.eye(len(self.languages))
        return logits - scipy.special.logsumexp(logits[:, None, :], axis=2, b=others)

    def save(self, path: Path) -> None:
        arrays = {name: value.numpy() for name, value in self.classifier.state_dict().items()}
        arrays |= {name: getattr(self.ubm, name) for name in ("weights", "means", "variances")}
        save_arrays(
            path,
            _KIND,
            _VERSION,
            arrays | {"loadings": self.extractor.loadings, "languages": self.languages},
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path, _KIND, _VERSION)
        ubm = Gmm(*(arrays.pop(name) for name in ("weights", "means", "variances")))
        extractor, languages = (
            ivectors.Extractor(arrays.pop("loadings")),
            arrays.pop("languages").tolist(),
        )
        return cls(ubm, extractor, Mlp.from_arrays(arrays), languages)
