"""Frame labels, and batches of labelled frames."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from frontends.arrayfile import load_arrays, save_arrays

_KIND, _VERSION = "frame alignment", 1

#: An utterance's features (frames, dim) and each frame's pdf (frames,).
Labelled = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class FrameLabels:
    """Each training frame's pdf, by utterance, at one frame shift in seconds."""

    pdfs: dict[str, np.ndarray]
    frame_shift: float

    def retimed(self, lengths: Mapping[str, int], frame_shift: float, margin: float = 0) -> Self:
        """For features with another shift: a frame takes the label under its centre.

        Their audio may have ``margin`` more seconds at each end, which repeat the outer labels.
        """
        pdfs = {}
        for key, labels in self.pdfs.items():
            if key not in lengths:  # A multi-condition set need not hold every utterance.
                continue
            centres = (np.arange(lengths[key]) + 0.5) * (frame_shift / self.frame_shift)
            centres -= margin / self.frame_shift
            pdfs[key] = labels[np.clip(centres.astype(int), 0, len(labels) - 1)]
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
