"""Word errors, their bootstrap intervals and paired tests (Bisani and Ney, 2004)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import kaldialign
import numpy as np

from frontbench.engine.seeding import stream
from frontends.dsp.spectrum import chunks

REPLICATIONS = 10_000
GAP = "***"


@dataclass(frozen=True)
class Errors:
    """Counts for each utterance, all (utterances,)."""

    words: np.ndarray
    insertions: np.ndarray
    deletions: np.ndarray
    substitutions: np.ndarray

    @classmethod
    def count(
        cls, references: Sequence[Sequence[str]], hypotheses: Sequence[Sequence[str]]
    ) -> Self:
        rows = []
        for reference, hypothesis in zip(references, hypotheses, strict=True):
            marks = [mark for _, _, mark in align_words(reference, hypothesis)]
            rows.append([len(reference), *(marks.count(mark) for mark in "IDS")])
        return cls(*np.array(rows).T)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The utterances of several test sets as one."""
        return cls(*np.hstack([part.table for part in parts]))

    def __add__(self, other: Self) -> Self:
        """Pool two conditions of the same utterances, which resampling then keeps together."""
        return type(self)(*(value + getattr(other, name) for name, value in vars(self).items()))

    @property
    def table(self) -> np.ndarray:
        """The four counts as rows, (4, utterances)."""
        return np.array([self.words, self.insertions, self.deletions, self.substitutions])

    @property
    def errors(self) -> np.ndarray:
        return self.insertions + self.deletions + self.substitutions

    @property
    def wer(self) -> float:
        """Word error rate in percent."""
        return float(100 * self.errors.sum() / max(self.words.sum(), 1))

    def kaldi_line(self) -> str:
        """As Kaldi's compute-wer prints it."""
        return (
            f"%WER {self.wer:.2f} [ {self.errors.sum()} / {self.words.sum()}, "
            f"{self.insertions.sum()} ins, {self.deletions.sum()} del, "
            f"{self.substitutions.sum()} sub ]"
        )

    def interval(self) -> tuple[float, float]:
        """The 95% percentile interval of the WER, resampling utterances."""
        low, high = np.percentile(_resampled_rates(self.errors, self.words), [2.5, 97.5])
        return float(low), float(high)


@dataclass(frozen=True)
class Comparison:
    """A system's WER minus the baseline's, in points, with a 95% interval and two-sided p."""

    difference: float
    low: float
    high: float
    p_value: float


def compare(system: Errors, baseline: Errors) -> Comparison:
    """The paired bootstrap: both systems are scored on the same resampled utterances."""
    differences = _resampled_rates(system.errors - baseline.errors, system.words)
    low, high = np.percentile(differences, [2.5, 97.5])
    tail = min(np.sum(differences <= 0), np.sum(differences >= 0))
    p_value = min(1.0, 2 * (tail + 1) / (REPLICATIONS + 1))
    return Comparison(system.wer - baseline.wer, float(low), float(high), float(p_value))


def relative_reduction(system: Errors, baseline: Errors) -> tuple[float, float, float]:
    """By how many percent the system's WER is under the baseline's, and the 95% interval."""
    ours, theirs = (_resampled_rates(side.errors, side.words) for side in (system, baseline))
    low, high = np.percentile(100 * (theirs - ours) / np.maximum(theirs, 1e-3), [2.5, 97.5])
    return 100 * (baseline.wer - system.wer) / max(baseline.wer, 1e-3), float(low), float(high)


def _resampled_rates(errors: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Every call with as many utterances draws the same samples, which is what pairs two calls."""
    counts, times = np.stack([errors, words], axis=1).astype(np.float32), _times_drawn(len(words))
    sums = np.vstack([times[chunk].astype(np.float32) @ counts for chunk in chunks(REPLICATIONS)])
    return 100 * sums[:, 0].astype(float) / np.maximum(sums[:, 1], 1)


@lru_cache(maxsize=1)
def _times_drawn(size: int) -> np.ndarray:
    """How often each replication draws each utterance, (REPLICATIONS, size)."""
    rng = stream(0, "bootstrap")
    draws = (
        np.bincount(rng.integers(size, size=size), minlength=size) for _ in range(REPLICATIONS)
    )
    return np.array([times.astype(np.uint8) for times in draws])


def align_words(
    reference: Sequence[str], hypothesis: Sequence[str]
) -> Iterator[tuple[str, str, str]]:
    """A cheapest alignment, as (reference word, hypothesis word, one of C, S, I and D)."""
    for said, heard in kaldialign.align(reference, hypothesis, ""):
        mark = "I" if not said else "D" if not heard else "C" if said == heard else "S"
        yield said or GAP, heard or GAP, mark


def format_alignment(key: str, reference: Sequence[str], hypothesis: Sequence[str]) -> str:
    """Four lines in the layout of Kaldi's ``wer_details/per_utt``."""
    columns = list(align_words(reference, hypothesis))
    lines = [
        f"{key} {label:<3} " + " ".join(c[row].ljust(max(map(len, c))) for c in columns)
        for row, label in enumerate(["ref", "hyp", "op"])
    ]
    counts = [sum(column[2] == mark for column in columns) for mark in "CSID"]
    lines.append(f"{key} #csid {' '.join(map(str, counts))}")
    return "".join(f"{line.rstrip()}\n" for line in lines)
