"""A lexicon from spelling alone, for users who have none."""

import logging
import math
import unicodedata
from collections import Counter
from collections.abc import Iterable

from frontbench.data.language.characters import is_mark
from frontbench.data.language.lexicon import Lexicon, Pronunciation

log = logging.getLogger(__name__)

#: The table of triphones grows with the cube of the phones, and takes 400 MB at this many.
MAX_PHONES = 200
#: In a script with more letters than that, so many stay phones of their own.
_COMMON = 60


def grapheme_lexicon(words: Iterable[str], text: Iterable[str] = ()) -> Lexicon:
    """Each word's letters, marks and digits as its phones, or all its characters if it has none.

    Args:
        text: Running words, which tell the common letters of a very large script from the rare.
    """
    spelt = {word: _letters(word) for word in words}
    counts = Counter(letter for word in text for letter in spelt.get(word, ()))
    used = {letter for letters in spelt.values() for letter in letters}
    codes = _codes(sorted(used, key=lambda letter: (-counts[letter], letter)))
    return Lexicon(
        {
            word: [tuple(phone for letter in letters for phone in codes[letter])]
            for word, letters in spelt.items()
        }
    )


def _letters(word: str) -> Pronunciation:
    """A Korean syllable is taken apart into its two or three letters."""
    parts = (unicodedata.normalize("NFD", c) if "가" <= c <= "힣" else c for c in word)
    return tuple(c for c in "".join(parts) if c.isalnum() or is_mark(c)) or tuple(word)


def _codes(letters: list[str]) -> dict[str, Pronunciation]:
    """If there are too many letters, each rare one is a pair of shared phones.

    The pair is its own, so state tying can still give the letter states of its own.
    """
    codes: dict[str, Pronunciation] = {letter: (letter,) for letter in letters}
    if len(letters) > MAX_PHONES:
        rare = letters[_COMMON:]
        log.warning(
            "%d different characters are too many for a phone each, so the %d rarest share their "
            "models. A --lexicon that gives each character's sounds will do much better",
            len(letters),
            len(rare),
        )
        base = math.ceil(math.sqrt(len(rare)))
        codes |= {letter: (f"P{i // base}", f"P{i % base}") for i, letter in enumerate(rare)}
    return codes
