"""Word errors, their bootstrap intervals and paired tests (Bisani and Ney, 2004)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import kaldialign
import numpy as np

from frontbench.seeding import stream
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

    def __add__(self, other: Self) -> Self:
        """Pool two conditions of the same utterances, which resampling then keeps together."""
        return type(self)(*(value + getattr(other, name) for name, value in vars(self).items()))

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


def _resampled_rates(errors: np.ndarray, words: np.ndarray) -> np.ndarray:
    rng, rates = stream(0, "bootstrap"), np.empty(REPLICATIONS)
    for chunk in chunks(REPLICATIONS):
        picks = rng.integers(len(words), size=(chunk.stop - chunk.start, len(words)))
        rates[chunk] = 100 * errors[picks].sum(axis=1) / np.maximum(words[picks].sum(axis=1), 1)
    return rates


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
