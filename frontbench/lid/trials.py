"""Equal error rates. A trial pairs a segment with a target language."""

from typing import NamedTuple

import numpy as np

from frontbench.scoring.bootstrap import times_drawn

REPLICATIONS = 1000


def equal_error_rate(is_target: np.ndarray, weights: np.ndarray) -> float:
    """In percent, for trials in rising order of score that count ``weights`` times; both (N,)."""
    misses, rejections = (
        np.cumsum(np.append(0, weights * kind)) for kind in (is_target, ~is_target)
    )
    if not (misses[-1] and rejections[-1]):
        return np.nan
    misses, false_alarms = misses / misses[-1], 1 - rejections / rejections[-1]
    return 100 * float(np.interp(0, misses - false_alarms, misses))


class Trials(NamedTuple):
    """``scores`` and ``is_target`` are (segments, languages); ``speakers`` are numbers from 0."""

    scores: np.ndarray
    is_target: np.ndarray
    speakers: np.ndarray

    def rates(self, chosen: np.ndarray) -> np.ndarray:
        """The EER of the ``chosen`` segments, then that of each resampling of the speakers.

        Every call draws the same speakers, so rates can be averaged and compared draw by draw.
        """
        order = np.argsort(self.scores[chosen], axis=None, kind="stable")
        is_target = self.is_target[chosen].ravel()[order]
        owners = self.speakers[chosen].repeat(self.scores.shape[1])[order]
        draws = times_drawn(int(self.speakers.max()) + 1, REPLICATIONS).astype(float)
        return np.array([equal_error_rate(is_target, times[owners]) for times in draws])
