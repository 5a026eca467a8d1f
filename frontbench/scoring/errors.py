"""Word errors, their bootstrap intervals and paired tests (Bisani and Ney, 2004)."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import kaldialign
import numpy as np

from frontbench.scoring import bootstrap

_GAP = "***"
#: With fewer speakers than this, resampling them says too little, so utterances are resampled.
ENOUGH_SPEAKERS = 10
#: The permutation test takes the normal approximation where the exact one would cost more.
_MOST_STEPS = 10**8


class Column(NamedTuple):
    """A token of the reference and one of the hypothesis, either empty; and C, S, I or D."""

    said: str
    heard: str
    mark: str


Alignment = list[Column]


@dataclass(frozen=True)
class Errors:
    """Counts for each utterance or speaker, all (units,). Intervals resample these units."""

    words: np.ndarray
    insertions: np.ndarray
    deletions: np.ndarray
    substitutions: np.ndarray

    @classmethod
    def count(
        cls, references: Sequence[Sequence[str]], hypotheses: Sequence[Sequence[str]]
    ) -> Self:
        return cls.of(align(*pair) for pair in zip(references, hypotheses, strict=True))

    @classmethod
    def of(cls, alignments: Iterable[Alignment]) -> Self:
        rows = []
        for alignment in alignments:
            marks = Counter(column.mark for column in alignment)
            rows.append([len(alignment) - marks["I"], *(marks[mark] for mark in "IDS")])
        return cls(*np.array(rows).T)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The utterances of several test sets as one."""
        return cls(*np.hstack([part.table for part in parts]))

    def __add__(self, other: Self) -> Self:
        """Pool two conditions of the same utterances, which resampling then keeps together."""
        return type(self)(*(value + getattr(other, name) for name, value in vars(self).items()))

    def by_speaker(self, speakers: Sequence[str]) -> Self:
        """Each speaker's totals, given the speaker of each utterance."""
        _, owners = np.unique(speakers, return_inverse=True)
        return type(self)(*(np.bincount(owners, row).astype(int) for row in self.table))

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

    def kaldi_line(self, measure: str = "WER") -> str:
        """As Kaldi's compute-wer prints it."""
        return (
            f"%{measure} {self.wer:.2f} [ {self.errors.sum()} / {self.words.sum()}, "
            f"{self.insertions.sum()} ins, {self.deletions.sum()} del, "
            f"{self.substitutions.sum()} sub ]"
        )

    def rates(self) -> np.ndarray:
        """The WER, then that of each resampling."""
        errors, words = bootstrap.resampled_sums(np.stack([self.errors, self.words], axis=1)).T
        return 100 * errors / np.maximum(words, 1)

    def estimate(self) -> bootstrap.Estimate:
        return bootstrap.estimate(self.rates())

    def columns(self) -> dict[str, object]:
        """For a row of ``results.csv``."""
        _, low, high = self.estimate()
        return {
            "words": self.words.sum(),
            "errors": self.errors.sum(),
            "wer": f"{self.wer:.2f}",
            "ci_low": f"{low:.2f}",
            "ci_high": f"{high:.2f}",
            "insertions": self.insertions.sum(),
            "deletions": self.deletions.sum(),
            "substitutions": self.substitutions.sum(),
        }


@dataclass(frozen=True)
class Comparison:
    """A system's WER minus the baseline's, in points, with a 95% interval and two-sided p."""

    difference: float
    low: float
    high: float
    p_value: float


def compare(system: Errors, baseline: Errors) -> Comparison:
    """The paired bootstrap: both systems are scored on the same resampled units."""
    difference = system.rates() - baseline.rates()
    return Comparison(*bootstrap.estimate(difference), bootstrap.p_value(difference))


def sign_flip_p(system: Errors, baseline: Errors) -> float:
    """The paired permutation test, two-sided. Unlike the bootstrap it is exact on few units.

    It is the chance of so large a difference in errors if each unit's had a random sign.
    """
    differences = system.errors - baseline.errors
    sizes, observed = np.abs(differences[differences != 0]), abs(differences.sum())
    if len(sizes) * sizes.sum() > _MOST_STEPS:
        return math.erfc(observed / math.sqrt(2 * np.square(sizes, dtype=float).sum()))
    chances = np.ones(1)  # Of each total of the differences that are positive.
    for size in sizes:
        chances = (np.pad(chances, (0, size)) + np.pad(chances, (size, 0))) / 2
    totals = 2 * np.arange(len(chances)) - sizes.sum()
    return min(1.0, float(chances[np.abs(totals) >= observed].sum()))


def are_enough(speakers: Sequence[str]) -> bool:
    """Whether to resample speakers, given each utterance's."""
    return ENOUGH_SPEAKERS <= len(set(speakers)) < len(speakers)


def align(reference: Sequence[str], hypothesis: Sequence[str]) -> Alignment:
    """One with the fewest errors."""
    columns = []
    for said, heard in kaldialign.align(reference, hypothesis, ""):
        mark = "I" if not said else "D" if not heard else "C" if said == heard else "S"
        columns.append(Column(said, heard, mark))
    return columns


def sides(alignment: Alignment) -> tuple[list[str], list[str]]:
    """The reference and the hypothesis."""
    return [c.said for c in alignment if c.said], [c.heard for c in alignment if c.heard]


def format_alignment(key: str, alignment: Alignment) -> str:
    """Four lines in the layout of Kaldi's ``wer_details/per_utt``."""
    columns = [(said or _GAP, heard or _GAP, mark) for said, heard, mark in alignment]
    lines = [
        f"{key} {label:<3} " + " ".join(c[row].ljust(max(map(len, c))) for c in columns)
        for row, label in enumerate(["ref", "hyp", "op"])
    ]
    counts = [sum(column.mark == mark for column in alignment) for mark in "CSID"]
    lines.append(f"{key} #csid {' '.join(map(str, counts))}")
    return "".join(f"{line.rstrip()}\n" for line in lines)


def parse_alignments(text: str) -> dict[str, Alignment]:
    """By utterance, from what :func:`format_alignment` wrote."""
    rows, alignments = [line.split() for line in text.split("\n")], {}
    for start in range(0, len(rows) - 1, 4):
        columns = zip(*(row[2:] for row in rows[start : start + 3]), strict=True)
        alignments[rows[start][0]] = [
            Column("" if mark == "I" else said, "" if mark == "D" else heard, mark)
            for said, heard, mark in columns
        ]
    return alignments
