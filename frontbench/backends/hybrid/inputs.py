"""What the back-end does to every front-end's stored features before a model sees them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal, Self

import numpy as np
from lhotse.features.base import FeatureExtractor

from frontbase.errors import InputError
from frontbase.options import Options, Range
from frontbench.backends.hybrid.gmm.fmllr import transformed
from frontends.dsp.gmm import Gmm, with_squares
from frontends.dsp.postprocess import (
    MIN_DEVIATION,
    Normalization,
    postprocess,
    splice,
    with_delta_energy,
)
from frontends.projection import Projection


@dataclass(frozen=True, kw_only=True)
class InputConfig(Options):
    """The steps, in the order in which they are applied.

    Attributes:
        normalize, deltas: As the front-ends' options of these names.
        normalize_by: Over what ``cmn`` and ``cmvn`` take their statistics.
        delta_energy: Replace the first feature, c0, with its time derivative.
        splice: Frames joined on each side.
        projection, projected_dim: A transform trained on the alignments, then decorrelated.
    """

    normalize: Normalization = "cmvn"
    normalize_by: Literal["utterance", "speaker"] = "utterance"
    deltas: Annotated[int, Range(0, 3)] = 2
    delta_energy: bool = False
    splice: Annotated[int, Range(0, 20)] = 0
    projection: Literal["none", "lda", "mida"] = "none"
    projected_dim: Annotated[int, Range(1, 1000)] = 39

    def check(self) -> None:
        if self.normalize_by == "speaker" and self.normalize in ("mva", "warp"):
            raise InputError(f"{self.normalize} works on utterances only. Use cmn or cmvn.")

    def after(self, extractor: FeatureExtractor) -> Self:
        """What is left to do for an extractor that may already have done some of it."""
        options = extractor.to_dict()
        is_normalized = options.get("normalize", "none") != "none"
        return replace(
            self,
            normalize="none" if is_normalized else self.normalize,
            deltas=0 if options.get("deltas") or spans_context(extractor) else self.deltas,
        )


def spans_context(extractor: FeatureExtractor) -> bool:
    """Whether its frames need neither deltas nor the network's splicing."""
    return bool(getattr(extractor, "spans_context", False))


@dataclass(frozen=True, eq=False)
class Pooled(Mapping[str, np.ndarray]):
    """Several sets of features as one. ``places`` has each utterance's set, and its key there."""

    places: Mapping[str, tuple[Mapping[str, np.ndarray], str]]

    def __getitem__(self, key: str) -> np.ndarray:
        stored, own_key = self.places[key]
        return stored[own_key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)


@dataclass(frozen=True, eq=False)
class Inputs(Mapping[str, np.ndarray]):
    """Features by utterance, processed as they are read.

    Attributes:
        speakers: Of each utterance.
        transforms: Each speaker's fMLLR transform, applied last.
    """

    stored: Mapping[str, np.ndarray]
    config: InputConfig
    speakers: Mapping[str, str]
    projection: Projection | None = None
    transforms: Mapping[str, np.ndarray] | None = None
    _moments: dict[str, Gmm] = field(default_factory=dict)

    def __getitem__(self, key: str) -> np.ndarray:
        config, features, normalize = self.config, self.stored[key], self.config.normalize
        if config.normalize_by == "speaker" and normalize != "none":
            moments = self._moments_of(self.speakers[key])
            deviation = np.sqrt(moments.variances) if normalize == "cmvn" else 1
            features, normalize = (features - moments.means) / deviation, "none"
        features = postprocess(features, normalize, config.deltas)
        if config.delta_energy:
            features = with_delta_energy(features)
        if config.splice:
            features = splice(features, np.arange(-config.splice, config.splice + 1))
        if self.projection:
            features = self.projection(features)
        if self.transforms:
            features = transformed(features, self.transforms[self.speakers[key]])
        return features

    def _moments_of(self, speaker: str) -> Gmm:
        if speaker not in self._moments:
            keys = (key for key in self.stored if self.speakers[key] == speaker)
            sums = sum(with_squares(self.stored[key].astype(float)).sum(axis=0) for key in keys)
            self._moments[speaker] = Gmm.from_statistics(np.atleast_2d(sums), MIN_DEVIATION**2)
        return self._moments[speaker]

    def __iter__(self) -> Iterator[str]:
        return iter(self.stored)

    def __len__(self) -> int:
        return len(self.stored)
