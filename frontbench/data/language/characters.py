"""What Unicode says of characters: which are punctuation, and which scripts have no spaces."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import pairwise

#: How the names of their characters begin, since Python's tables have no script property.
_UNSPACED_SCRIPTS = (
    *("CJK ", "IDEOGRAPHIC ", "HIRAGANA ", "KATAKANA", "BOPOMOFO ", "YI ", "TIBETAN "),
    *("THAI ", "LAO ", "KHMER ", "MYANMAR ", "TAI ", "NEW TAI ", "JAVANESE ", "BALINESE "),
)
#: Unicode counts these as punctuation, but they are read aloud.
_SPOKEN = "%‰٪&@§"
#: Between letters these belong to the word, as in O'NEILL, U.S, EU:N, Catalan's middle dot,
#: Hebrew's abbreviations and Armenian's question mark.
_JOINERS = "'-._:/*\"·\u05be\u05f3\u05f4\u055a\u055b\u055c\u055e"
_APOSTROPHES = "\u2018\u2019\u201b\u02bc\u2032\u00b4`"
_HYPHENS = "\u2010\u2011"
ZERO_WIDTH_SPACE = "\u200b"
#: The zero-width non-joiner and joiner are part of a word's spelling in Persian and in India.
_SHAPERS = "\u200c\u200d"


def is_mark(character: str) -> bool:
    """Whether it combines with the letter before it, as vowel signs and accents do."""
    return unicodedata.category(character).startswith("M")


@cache
def is_punctuation(character: str) -> bool:
    # The bar is a symbol to Unicode, but it is typed for the Indian full stop.
    is_listed = unicodedata.category(character).startswith("P") or character == "|"
    return is_listed and character not in _SPOKEN


@cache
def is_unspaced(character: str) -> bool:
    """Whether it is a letter or digit of a script that puts no spaces between words."""
    return character.isalnum() and unicodedata.name(character, "").startswith(_UNSPACED_SCRIPTS)


@cache
def _plain(character: str) -> str:
    if unicodedata.decomposition(character).startswith(("<wide>", "<narrow>")):
        character = unicodedata.normalize("NFKC", character)
    if character in _APOSTROPHES:
        return "'"
    if character in _HYPHENS:
        return "-"
    is_format = unicodedata.category(character[0]) == "Cf" and character not in _SHAPERS
    is_selector = unicodedata.name(character[0], "").startswith("VARIATION SELECTOR")
    return "" if is_format or is_selector else character


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def plain(word: str) -> str:
    """With one form of apostrophe, hyphen, accent and width, and without invisible characters."""
    return composed("".join(map(_plain, word))).strip(_SHAPERS)


def stripped(word: str, keep: str = "") -> str:
    """Without the punctuation at its ends, other than ``keep``."""
    return word.strip("".join(c for c in word if is_punctuation(c) and c not in keep))


def at_punctuation(word: str) -> list[str]:
    """Split where a dash, comma or the like has no space beside it, but not within ``1,000``."""
    pieces = [""]
    for before, character, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        is_inside = character in _JOINERS or (before.isdigit() and after.isdigit())
        if is_inside or not is_punctuation(character):
            pieces[-1] += character
        else:
            pieces.append("")
    return [part for piece in pieces for part in re.split(r"--+|\.\.+", piece)]


def by_character(word: str) -> list[str]:
    """Each character of an unspaced script with its marks, and the runs of others between them."""
    tokens: list[str] = []
    for character in word:
        if not tokens:
            tokens.append(character)
        elif is_mark(character) or not (is_unspaced(character) or is_unspaced(tokens[-1][0])):
            tokens[-1] += character
        else:
            tokens.append(character)
    return tokens


def joined(tokens: Iterable[str]) -> str:
    """Text with a space between two tokens only if neither is of an unspaced script."""
    text = ""
    for before, token in pairwise(["", *tokens]):
        is_spaced = before and not (is_unspaced(before[0]) or is_unspaced(token[0]))
        text += f" {token}" if is_spaced else token
    return text
