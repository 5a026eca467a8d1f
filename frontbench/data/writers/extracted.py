"""Extracted features, on their way to the form that another toolkit reads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frontbench.data.entries import Entry, Shape


@dataclass(frozen=True, kw_only=True)
class Extracted:
    """Features by utterance id, and what a manifest says about them.

    Attributes:
        durations: In seconds, by id.
        shapes: Of the sources, by id, as far as they are known without reading them again.
        channel: The one that the user chose, if any.
        home: Where the folder being written will be.
    """

    entries: Sequence[Entry]
    features: Mapping[str, np.ndarray]
    durations: Mapping[str, float]
    shapes: Mapping[str, Shape]
    name: str
    frame_shift: float
    sampling_rate: int
    channel: int | None
    home: Path

    def shape(self, entry: Entry) -> Shape:
        return self.shapes.get(entry.id) or entry.source_shape()


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
