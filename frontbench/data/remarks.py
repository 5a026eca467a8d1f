"""What is odd about audio that can be used all the same, told once for a whole run."""

import json
import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np

from frontbase.errors import some
from frontbench.data.entries import OVERSHOOT, Entry, Shape

log = logging.getLogger(__name__)

#: Lossy codecs and filters overshoot full scale, but not by this factor.
_MAX_PEAK = 4
_FILE = "remarks.json"


@dataclass
class Remarks:
    """All by utterance id.

    Attributes:
        shapes: Of each source that was loaded.
        peaks: Those that are far over full scale.
        gaps: Seconds by which the audio is longer than its manifest says, if that is much.
    """

    shapes: dict[str, Shape] = field(default_factory=dict)
    peaks: dict[str, float] = field(default_factory=dict)
    gaps: dict[str, float] = field(default_factory=dict)

    def load(self, entry: Entry, rate: int | None, channel: int | None) -> np.ndarray:
        """The entry's samples (channels, N) at ``rate``, or else at their own."""
        samples, rate = entry.load(rate, channel)
        self.shapes[entry.id] = entry.source_shape()
        if (peak := float(np.abs(samples).max(initial=0))) > _MAX_PEAK:
            self.peaks[entry.id] = peak
        if (
            entry.cut is not None
            and abs(gap := samples.shape[1] / rate - entry.cut.duration) > OVERSHOOT
        ):
            self.gaps[entry.id] = gap
        return samples

    def write(self, folder: Path) -> None:
        (folder / _FILE).write_text(json.dumps(vars(self)), encoding="utf-8")

    @classmethod
    def read(cls, folders: Iterable[Path]) -> Self:
        """Together, whatever was written to any of ``folders``."""
        remarks = cls()
        for path in (folder / _FILE for folder in folders if (folder / _FILE).exists()):
            for name, values in json.loads(path.read_bytes()).items():
                getattr(remarks, name).update(values)
        return remarks

    def warn(self, rate: int | None) -> None:
        if rate:
            warn_of_rates([shape[2] for shape in self.shapes.values()], rate)
        if self.peaks:
            log.warning(
                "%d utterance(s) are far over the full scale of 1, with peaks up to %.0f: %s. They "
                "are taken as they are; divide samples on the 16-bit scale by 32768",
                *(len(self.peaks), max(self.peaks.values()), some(sorted(self.peaks))),
            )
        if self.gaps:
            log.warning(
                "%d utterance(s) differ from their manifest's duration, by up to %.1f s: %s. The "
                "audio is taken as it is; check that it still matches the transcripts",
                *(len(self.gaps), max(map(abs, self.gaps.values())), some(sorted(self.gaps))),
            )


def warn_of_rates(own_rates: list[int], rate: int) -> None:
    """Of utterances that are resampled to ``rate``."""
    if higher := [own for own in own_rates if own > rate]:
        log.warning(
            "working at %d Hz: %d of %d utterance(s), sampled at up to %d Hz, lose their "
            "bandwidth above %d Hz",
            *(rate, len(higher), len(own_rates), max(higher), rate // 2),
        )
    if lower := [own for own in own_rates if own < rate]:
        log.warning(
            "working at %d Hz: %d of %d utterance(s), sampled at as little as %d Hz, have nothing "
            "in the upper bands",
            *(rate, len(lower), len(own_rates), min(lower)),
        )
