"""False alarms and false rejections over all pairs of a sector and a frame."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frontbench.localization.activity import detect
from frontbench.scoring.bootstrap import resampled_sums
from frontends.dsp.spectrum import even_chunks
from frontends.lathoud.sectors import sector_centres

#: A source this many degrees from a sector's border may be found on either side of it.
TOLERANCE = 5.0
#: Intervals resample runs of this many frames, since neighbouring frames are alike.
RUN_FRAMES, REPLICATIONS = 375, 2000
MEASURES = ("far", "frr", "found_of_2", "found_of_3")

#: Start and end in seconds, and the azimuth in degrees.
Event = tuple[float, float, float]


class Scored(NamedTuple):
    """Some frames: ``activity`` (T, S), and ``sources`` (T, N, S), true where one may be found."""

    activity: np.ndarray
    sources: np.ndarray

    @classmethod
    def of(cls, activity: np.ndarray, events: Sequence[Event], frame_shift: float) -> "Scored":
        frames, sectors = activity.shape
        spans = [slice(*(max(0, round(t / frame_shift)) for t in event[:2])) for event in events]
        counts = np.zeros(frames, int)
        for span in spans:
            counts[span] += 1
        sources, counts = np.zeros((frames, counts.max(), sectors), bool), 0 * counts
        for span, (_, _, azimuth) in zip(spans, events, strict=True):
            distances = np.abs((sector_centres(sectors) - azimuth + 180) % 360 - 180)
            sources[np.arange(frames)[span], counts[span]] = distances <= 180 / sectors + TOLERANCE
            counts[span] += 1
        return cls(activity, sources)

    def part(self, frames: slice) -> "Scored":
        return Scored(self.activity[frames], self.sources[frames])

    def counts(self, threshold: float) -> np.ndarray:
        """Numerators and denominators of the :data:`MEASURES` for each run: (runs, 2, 4)."""
        detected = detect(self.activity, threshold)
        present = self.sources.any(axis=2).sum(axis=1)
        found = (self.sources & detected[:, None]).any(axis=2).sum(axis=1)
        false = (detected & ~self.sources.any(axis=1)).sum(axis=1)
        tops = [
            100 * false,
            100 * (present - found),
            found * (present == 2),
            found * (present == 3),
        ]
        bottoms = [detected.shape[1] - present, present, present == 2, present == 3]
        frames = np.array([tops, bottoms])
        return np.array(
            [frames[..., run].sum(axis=2) for run in even_chunks(len(detected), RUN_FRAMES)]
        )


def measures(
    parts: Sequence[Scored], threshold: float, replications: int = REPLICATIONS
) -> np.ndarray:
    """The :data:`MEASURES`, then each resampling's: (1 + replications, 4); NaN if undefined."""
    counts = np.vstack([part.counts(threshold) for part in parts])
    tops, bottoms = resampled_sums(counts, replications).swapaxes(0, 1)
    return tops / np.where(bottoms > 0, bottoms, np.nan)


def threshold_for(parts: Sequence[Scored], far: float) -> float:
    """The lowest threshold, in steps of 0.002, with at most ``far`` percent of false alarms."""
    steps = np.linspace(0, 1, 501).tolist()
    return next(step for step in steps if measures(parts, step, 0)[0, 0] <= far)
