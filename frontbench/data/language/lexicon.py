"""Pronunciation lexicons, and the numbering of their phones, HMM states and words."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_text

SILENCE = "SIL"
#: Stands in training for a word without a pronunciation, and is never recognised.
UNKNOWN = "<UNK>"
#: Its one phone.
SPOKEN_NOISE = "SPN"
RESERVED_WORDS = ("<eps>", "<s>", "</s>", "#0")

#: Where a phone stands in its word. Optional silence is INSIDE, so it never reads as a word.
INSIDE, FIRST, LAST, ALONE = range(4)
NUM_POSITIONS = 4
#: Every phone is a left-to-right HMM with this many states.
NUM_STATES = 3

Pronunciation = tuple[str, ...]


def unit(phone: int, position: int) -> int:
    """The graph label of a phone at a word position. Label 0 is epsilon."""
    return 1 + phone * NUM_POSITIONS + position


def phone_of(units: np.ndarray | int) -> np.ndarray:
    """The phones of graph labels. Epsilon, the context beyond an utterance, counts as silence."""
    return np.maximum(np.subtract(units, 1), 0) // NUM_POSITIONS


def position_of(units: np.ndarray | int) -> np.ndarray:
    return np.subtract(units, 1) % NUM_POSITIONS


class Line(NamedTuple):
    """A line of a lexicon file: its word, and what follows that."""

    number: int
    word: str
    fields: list[str]


def read_lines(path: Path) -> list[Line]:
    """A variant repeats the word, or adds ``(2)`` to it."""
    lines = []
    for number, line in numbered_lines(read_text(path)):
        # Comments, and the sentence marks that HTK dictionaries such as BEEP list as words.
        if re.match(r";;|##|#\s|#$|</?s>\s", line):
            continue
        line = line.partition(" # ")[0]
        # A word that ends at a tab may hold a no-break space.
        word = re.findall(r"^[^ \t]+(?=\t)|^\S+", line)[0]
        lines.append(Line(number, re.sub(r"(?<=.)\(\d+\)$", "", word), line[len(word) :].split()))
    return lines


class Lexicon:
    """Words, each with one or more pronunciations. Phone 0 is silence; word 0 is epsilon."""

    def __init__(self, entries: Mapping[str, Iterable[Pronunciation]]) -> None:
        self.entries = {word: sorted(set(entries[word])) for word in sorted(entries)}
        used = {phone for variants in self.entries.values() for v in variants for phone in v}
        self.phones = [SILENCE, *sorted(used - {SILENCE})]
        self.words = ["<eps>", *self.entries]

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read lines of ``WORD PHONE...``. ``words.read_lexicon`` also reads other columns."""
        lines = read_lines(path)
        for line in lines:
            if line.fields and re.fullmatch(r"[01]\.\d*", line.fields[0]):
                del line.fields[0]  # The probability in Kaldi's lexiconp.txt.
        return cls.from_lines(lines, path)

    @classmethod
    def from_lines(cls, lines: Iterable[Line], path: Path) -> Self:
        entries: dict[str, list[Pronunciation]] = {}
        for number, word, phones in lines:
            if not phones:
                raise InputError(f"{path}:{number}: {word!r} has no phones. Add them after it.")
            if not word or word in RESERVED_WORDS:
                raise InputError(f"{path}:{number}: {word!r} is reserved. Remove the line.")
            entries.setdefault(word, []).append(tuple(phones))
        if not entries:
            raise InputError(f"{path}: the lexicon is empty. Add lines of 'WORD PHONE...'.")
        return cls(entries)

    def restricted_to(self, words: Collection[str]) -> Self:
        return type(self)({word: self.entries[word] for word in words if word in self.entries})

    def write(self, path: Path) -> None:
        lines = [f"{w} {' '.join(v)}\n" for w, variants in self.entries.items() for v in variants]
        path.write_text("".join(lines), encoding="utf-8")

    @cached_property
    def word_ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.words)}

    @cached_property
    def _phone_ids(self) -> dict[str, int]:
        return {phone: index for index, phone in enumerate(self.phones)}

    @property
    def num_units(self) -> int:
        """The largest label that :func:`unit` gives."""
        return len(self.phones) * NUM_POSITIONS

    def units(self, pronunciation: Pronunciation) -> list[int]:
        """A pronunciation's graph labels."""
        size = len(pronunciation)
        positions = [ALONE] if size == 1 else [FIRST, *[INSIDE] * (size - 2), LAST]
        return [
            unit(self._phone_ids[p], at) for p, at in zip(pronunciation, positions, strict=True)
        ]

    def check_covers(self, transcripts: Mapping[str, Sequence[str]]) -> None:
        missing: dict[str, str] = {}
        for utterance, words in transcripts.items():
            for word in words:
                if word not in self.entries:
                    missing.setdefault(word, f"{word!r} (in {utterance})")
        if missing:
            raise InputError(
                f"the lexicon lacks the training words {some(list(missing.values()))}. "
                "Add their pronunciations, in the transcripts' letter case."
            )
