"""The one bootstrap. A statistic is an array of its measured value, then each resampling's."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from frontbench.engine.seeding import stream

REPLICATIONS = 10_000
#: Draws are made and summed this many at a time, which bounds memory.
_AT_A_TIME = 500
#: More units than this are dealt into as many groups, which are resampled in their place.
_MOST_UNITS = 5000


class Estimate(NamedTuple):
    """A measured value, and the two ends of its 95% percentile interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.1f} ({self.low:.1f}-{self.high:.1f})"


def _in_chunks(rows: np.ndarray) -> list[np.ndarray]:
    return [rows[start : start + _AT_A_TIME] for start in range(0, len(rows), _AT_A_TIME)]


@lru_cache(maxsize=2)
def times_drawn(size: int, replications: int = REPLICATIONS) -> np.ndarray:
    """How often each of ``size`` units counts: once, then in each draw; (1 + replications, size).

    Equal arguments give equal draws, which is what pairs two systems.
    """
    rng = stream(0, "bootstrap")
    times = np.ones((1 + replications, size), dtype=np.uint8)
    for rows in _in_chunks(times[1:]):
        rows[:] = rng.multinomial(size, np.full(size, 1 / size), len(rows))
    return times


def resampled_sums(values: np.ndarray, replications: int = REPLICATIONS) -> np.ndarray:
    """Totals over the units: (units, ...) -> (1 + replications, ...)."""
    if len(values) > _MOST_UNITS:
        values = np.array([values[first::_MOST_UNITS].sum(axis=0) for first in range(_MOST_UNITS)])
    parts = (rows.astype(float) for rows in _in_chunks(times_drawn(len(values), replications)))
    return np.concatenate([np.tensordot(part, values.astype(float), axes=1) for part in parts])


def estimate(statistic: np.ndarray) -> Estimate:
    """Resamplings in which the statistic is undefined (NaN) are left out."""
    low, high = np.nanpercentile(statistic[1:], [2.5, 97.5])
    return Estimate(float(statistic[0]), float(low), float(high))


def p_value(difference: np.ndarray) -> float:
    """Two-sided, for the hypothesis that the statistic is zero."""
    draws = difference[1:]
    tail = min(np.sum(draws <= 0), np.sum(draws >= 0))
    return float(min(1, 2 * (tail + 1) / (len(draws) + 1)))


def reduction(system: np.ndarray, baseline: np.ndarray) -> Estimate:
    """By how many percent one statistic is under another."""
    return estimate(100 * (baseline - system) / np.maximum(baseline, 1e-3))


def share_removed(system: np.ndarray, baseline: np.ndarray, clean: np.ndarray) -> Estimate | None:
    """The percentage that a system removes of the errors that noise adds to the baseline.

    ``clean`` is the baseline's own rate without noise. The system's plays no part, or it would gain
    by being worse there. There is no share unless the noise clearly adds errors.
    """
    added = baseline - clean
    if min(estimate(added)) <= 0:
        return None
    return estimate(100 * (baseline - system) / np.where(added > 0, added, np.nan))
