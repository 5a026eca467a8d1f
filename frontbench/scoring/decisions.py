"""Decisions that a small test set must not flip: a denoiser's strength, and whether to use it.

The tables' percentile bootstrap is too narrow on few units, so these use Student's t.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
import scipy

from frontbench.scoring.errors import Errors

LEVEL = 0.05
FOLDS = 5
#: As shares of the baseline's errors: a gain that is not worth a denoiser, and the least that a
#: larger test is planned for.
NEGLIGIBLE, PLANNED = 0.02, 0.05
#: The chance with which that larger test finds the gain.
_POWER = 0.8
#: Fewer units than this cannot show that there is nothing to gain.
_ENOUGH_UNITS = 10


class Change(NamedTuple):
    """A system's WER minus the baseline's, in points, with its standard error and interval."""

    difference: float
    error: float
    low: float
    high: float
    is_gain: bool


def paired_change(system: Errors, baseline: Errors, level: float = LEVEL) -> Change:
    """The ratio estimator over the units, with Student's two-sided interval at ``level``.

    k units that all gain do so by chance with a probability of 2^(1 - k), so it takes enough of
    them to make a gain, however alike they are.
    """
    differences, words = system.errors - baseline.errors, baseline.words
    total, count = max(words.sum(), 1), len(words)
    ratio = differences.sum() / total
    if count < 2:
        return Change(100 * ratio, math.inf, -baseline.wer, math.inf, False)
    residuals = differences - ratio * words
    error = 100 * math.sqrt(count / (count - 1) * np.square(residuals).sum()) / total
    margin = scipy.stats.t.isf(level / 2, count - 1) * error
    low, high = max(100 * ratio - margin, -baseline.wer), 100 * ratio + margin
    is_gain = high < 0 and 2.0 ** (1 - np.count_nonzero(differences)) < level
    return Change(100 * ratio, error, low, high, bool(is_gain))


def cautious_choice(trials: Sequence[Errors], start: int) -> int:
    """Of settings along one axis, the best that clearly beats number ``start``, or else that one.

    An utterance counts with at most as many errors as words, so that no repetition loop decides.
    """
    capped = [_capped(own) for own in trials]
    better = [n for n, own in enumerate(capped) if paired_change(own, capped[start]).is_gain]
    return min(better, key=lambda n: (capped[n].wer, abs(n - start)), default=start)


def _capped(errors: Errors) -> Errors:
    most = np.minimum(errors.errors, np.maximum(errors.words, 1))
    return Errors(errors.words, 0 * most, 0 * most, most)


def cross_validated(trials: Sequence[Errors], start: int, owners: Sequence[str]) -> dict[str, int]:
    """For each of the utterances' ``owners``, the :func:`cautious_choice` of the other folds."""
    names, numbers = np.unique(owners, return_inverse=True)
    choices = [
        cautious_choice([Errors(*own.table[:, numbers % FOLDS != fold]) for own in trials], start)
        for fold in range(min(FOLDS, len(names)))
    ]
    return {str(name): choices[number % FOLDS] for number, name in enumerate(names)}


class Evidence(NamedTuple):
    """A system's errors on a test set.

    Attributes:
        without_loops: On the utterances in which no system under test has a repetition loop.
        loops: In how many utterances this one has.
    """

    errors: Errors
    without_loops: Errors
    loops: int


class Verdict(NamedTuple):
    """Whether to use a denoiser.

    Attributes:
        best: The one to use or, failing that, the most promising.
        change, change_without_loops: Its own, at the level divided by the number of denoisers.
        growth: If inconclusive, by roughly what factor the test set must grow.
    """

    kind: Literal["use", "none", "inconclusive"]
    best: str
    change: Change
    change_without_loops: Change
    growth: float = 1.0


def decide(denoisers: Mapping[str, Evidence], baseline: Evidence) -> Verdict:
    """A gain must be clear with the loops or without them, and not be undone by more loops."""
    level = LEVEL / len(denoisers)
    whole = {n: paired_change(own.errors, baseline.errors, level) for n, own in denoisers.items()}
    calm = {
        name: paired_change(own.without_loops, baseline.without_loops, level)
        for name, own in denoisers.items()
    }

    def is_better(name: str) -> bool:
        is_undone = denoisers[name].loops > baseline.loops + 1 and whole[name].difference >= 0
        return whole[name].is_gain or (calm[name].is_gain and not is_undone)

    def gain(name: str) -> float:
        return -(whole if whole[name].is_gain and not calm[name].is_gain else calm)[name].difference

    def may_help(name: str) -> bool:
        is_harmful = whole[name].low > 0
        return not is_harmful and -calm[name].low > NEGLIGIBLE * baseline.without_loops.wer

    if better := list(filter(is_better, denoisers)):
        best = max(better, key=gain)
        return Verdict("use", best, whole[best], calm[best])
    hopeful = list(filter(may_help, denoisers))
    best = max(hopeful or denoisers, key=gain)
    units = len(baseline.errors.words)
    if not hopeful and (units >= _ENOUGH_UNITS or whole[best].low > 0):
        return Verdict("none", best, whole[best], calm[best])
    growth = growth_needed(calm[best], baseline.without_loops.wer, level)
    return Verdict(
        "inconclusive", best, whole[best], calm[best], max(growth, _ENOUGH_UNITS / units)
    )


def growth_needed(change: Change, baseline_wer: float, level: float) -> float:
    """By what factor a test must grow to settle a change of the size seen; at least 2."""
    size = max(abs(change.difference), PLANNED * baseline_wer)
    if not (size and math.isfinite(change.error)):
        return 2.0
    distance = scipy.stats.norm.isf(level / 2) + scipy.stats.norm.ppf(_POWER)
    return max(float(distance * change.error / size) ** 2, 2.0)
