"""Stored features and frame labels, as the acoustic models see them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Self

import numpy as np

from frontends.arrayfile import load_arrays, save_arrays
from frontends.dsp.postprocess import Normalization, postprocess
from frontends.options import Options, Range
from frontends.projection import Projection

_KIND, _VERSION = "frame alignment", 1

#: An utterance's features (frames, dim) and each frame's pdf (frames,).
Labelled = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class InputConfig(Options):
    """The post-processing that the back-end gives every front-end.

    Attributes:
        normalize, deltas: Per utterance, as the front-ends' options of these names.
        mida: Then project to this many dimensions by MIDA; 0 for no projection.
    """

    normalize: Normalization = "cmvn"
    deltas: Annotated[int, Range(0, 3)] = 2
    mida: Annotated[int, Range(0, 1000)] = 0

    def after(self, extractor_options: Mapping[str, object]) -> Self:
        """What is left to do for an extractor whose own config may already have done some."""
        return replace(
            self,
            normalize=self.normalize
            if extractor_options.get("normalize", "none") == "none"
            else "none",
            deltas=0 if extractor_options.get("deltas") else self.deltas,
        )


class Inputs(Mapping[str, np.ndarray]):
    """Features by utterance, post-processed as they are read."""

    def __init__(
        self,
        stored: Mapping[str, np.ndarray],
        config: InputConfig,
        projection: Projection | None = None,
    ) -> None:
        self._stored, self._config, self._projection = stored, config, projection

    def __getitem__(self, key: str) -> np.ndarray:
        features = postprocess(self._stored[key], self._config.normalize, self._config.deltas)
        return self._projection(features) if self._projection else features

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)


@dataclass(frozen=True)
class FrameLabels:
    """Each training frame's pdf, by utterance, at one frame shift in seconds."""

    pdfs: dict[str, np.ndarray]
    frame_shift: float

    def retimed(self, lengths: Mapping[str, int], frame_shift: float) -> Self:
        """For features with another shift: a frame takes the label under its centre."""
        pdfs = {}
        for key, labels in self.pdfs.items():
            centres = (np.arange(lengths[key]) + 0.5) * (frame_shift / self.frame_shift)
            pdfs[key] = labels[np.minimum(centres.astype(int), len(labels) - 1)]
        return type(self)(pdfs, frame_shift)

    def save(self, path: Path) -> None:
        arrays = {
            "utterances": list(self.pdfs),
            "lengths": [len(labels) for labels in self.pdfs.values()],
            "pdfs": np.concatenate(list(self.pdfs.values())),
            "frame_shift": self.frame_shift,
        }
        save_arrays(path, _KIND, _VERSION, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_arrays(path, _KIND, _VERSION)
        labels = np.split(arrays["pdfs"], np.cumsum(arrays["lengths"])[:-1])
        pdfs = dict(zip(arrays["utterances"].tolist(), labels, strict=True))
        return cls(pdfs, float(arrays["frame_shift"]))


def in_batches(utterances: Iterable[Labelled], frames: int) -> Iterator[list[Labelled]]:
    """Groups of whole utterances that just reach ``frames`` frames, and then the rest."""
    batch, size = [], 0
    for utterance in utterances:
        batch.append(utterance)
        size += len(utterance[1])
        if size >= frames:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
