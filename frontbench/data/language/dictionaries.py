"""The columns that pronouncing dictionaries put between a word and its phones."""

import re
from collections.abc import Sequence
from pathlib import Path

from frontbase.errors import InputError
from frontbench.data.language.lexicon import Line

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
#: The probability and three silence terms, of the Montreal Forced Aligner and of Kaldi.
_WITH_SILENCE = 4


def without_columns(lines: Sequence[Line], path: Path) -> list[Line]:
    """Only the phones: no HTK output symbol, and no probabilities.

    A whole number may be a phone, as SAMPA's 2 and 9 are, so the whole file decides what it is.
    """
    lines = [line._replace(fields=_without_output(line.fields)) for line in lines]
    leading = [_leading_numbers(line.fields) for line in lines]
    has_named_phones = any(
        len(n) < len(line.fields) for n, line in zip(leading, lines, strict=True)
    )
    everywhere = min(map(len, leading), default=0) if has_named_phones else 0
    fractions = {i for numbers in leading for i, n in enumerate(numbers) if _is_fraction(n)}
    has_silence = everywhere >= _WITH_SILENCE or bool(fractions - {0})
    found = []
    for line, numbers in zip(lines, leading, strict=True):
        phones = line.fields
        if has_silence and len(numbers) >= _WITH_SILENCE:
            phones = phones[_WITH_SILENCE:]
        elif numbers and (
            everywhere or _is_fraction(numbers[0]) or (fractions and numbers[0] == "1")
        ):
            phones = phones[1:]
        if odd := [phone for phone in phones if _is_fraction(phone)]:
            raise InputError(
                f"{path}:{line.number}: the column that holds {odd[0]} is not a phone. Put none, "
                "one or four numbers between the word and its phones, and none after them."
            )
        found.append(line._replace(fields=phones))
    return found


def _without_output(fields: list[str]) -> list[str]:
    """A bracketed name with nothing after it is a phone, as in ``[NOISE] [noise]``."""
    return re.sub(r"^\[[^\]]*\] ", "", " ".join(fields)).split()


def _leading_numbers(fields: list[str]) -> list[str]:
    count = next((i for i, field in enumerate(fields) if not _NUMBER.fullmatch(field)), len(fields))
    return fields[:count]


def _is_fraction(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field)) and not field.isdigit()
