"""Splitting folded text into words, single digits, single characters and marks."""

import re
from functools import cache
from typing import NamedTuple

from frontbench.data.language import characters
from frontbench.scoring.text.scripts import NON_JOINER

#: Stands for the decimal point or comma, once that is told from other punctuation.
POINT = "\u2396"
CURRENCIES = {"$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₽": "RUB", "₩": "KRW"}
#: Every other symbol is silent.
_SPOKEN = {"%", "‰", "&", "@", "§", "+", "=", "°", *CURRENCIES}
_UNIT = re.compile(f"L[LM]*(?:['{NON_JOINER}]L[LM]*)*|UM*|[^ ]")


class Unit(NamedTuple):
    """Where it lies in the text, and its token, which is empty if it is silent."""

    start: int
    stop: int
    token: str


class Span(NamedTuple):
    """Other ways to write the text from ``start`` up to ``stop``; see ``lattice.Variant``."""

    start: int
    stop: int
    readings: tuple[str, ...]
    is_exact: bool = True


@cache
def _kind(character: str) -> str:
    """L for a letter, U for one of a script without spaces, M for a mark; others are their own."""
    if characters.is_unspaced(character):
        return "U"
    if characters.is_mark(character):
        return "M"
    return "L" if character.isalpha() else character


def split_units(text: str) -> list[Unit]:
    units = []
    for match in _UNIT.finditer("".join(map(_kind, text))):
        written = text[match.start() : match.end()]
        is_spoken = written[0].isalnum() or written in _SPOKEN
        token = written if is_spoken else "." if written == POINT else ""
        units.append(Unit(*match.span(), token))
    return units
