"""False alarms and false rejections over all pairs of a sector and a frame."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frontbench.localization.activity import AVERAGED_FRAMES, detect
from frontbench.scoring.bootstrap import resampled_sums, times_drawn
from frontends.dsp.spectrum import even_chunks
from frontends.lathoud.sectors import sector_centres

#: A source this many degrees from a sector's border may be found on either side of it.
TOLERANCE = 5.0
#: Intervals resample runs of this many frames, since neighbouring frames are alike.
RUN_FRAMES, REPLICATIONS = 375, 2000
MEASURES = ("far", "frr", "found_of_2", "found_of_3")
#: Thresholds are tried in this many steps from 0 to 1.
_STEPS = 500

#: Start and end in seconds, and the azimuth in degrees.
Event = tuple[float, float, float]


class Scored(NamedTuple):
    """Some frames: ``activity`` (T, S), and ``sources`` (T, N, S), true where one may be found.

    Detection averages the activity over ``averaged`` frames.
    """

    activity: np.ndarray
    sources: np.ndarray
    averaged: int = AVERAGED_FRAMES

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
        return Scored(self.activity[frames], self.sources[frames], self.averaged)

    def counts(self, threshold: float) -> np.ndarray:
        """Numerators and denominators of the :data:`MEASURES` for each run: (runs, 2, 4)."""
        detected = detect(self.activity, threshold, self.averaged)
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
    index = bisect_left(range(_STEPS), True, key=lambda i: _far(parts, i / _STEPS) <= far)
    return index / _STEPS


def misses_at(parts: Sequence[Scored], far: float) -> np.ndarray:
    """The FRR, then each resampling's, at just ``far`` percent of false alarms on these parts.

    Votes are whole numbers, so it is interpolated between two thresholds.
    """
    threshold = threshold_for(parts, far)
    strict, lax = (measures(parts, value) for value in (threshold, threshold - 1 / _STEPS))
    gap = lax[0, 0] - strict[0, 0]
    share = (far - strict[0, 0]) / gap if gap > 0 else 0
    return (1 - share) * strict[:, 1] + share * lax[:, 1]


def over_draws(statistics: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """The mean over draws of the microphones' gains, each resampling drawing from them anew."""
    times = times_drawn(len(statistics), REPLICATIONS)
    return np.sum(times * np.transpose(statistics), axis=1) / len(statistics)


def _far(parts: Sequence[Scored], threshold: float) -> float:
    return float(measures(parts, threshold, 0)[0, 0])
