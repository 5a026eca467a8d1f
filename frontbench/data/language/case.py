"""Bringing words to one letter case, and saying what that does to them."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

from frontbase.errors import some
from frontbench.data.language import characters
from frontbench.data.language.lexicon import RESERVED_WORDS, UNKNOWN

log = logging.getLogger(__name__)

UPPER, TURKIC, KEEP = CASES = ("upper", "turkic", "keep")
DOTLESS_I, DOTTED_I, SHARP_S = "\u0131", "\u0130", "\u1e9e"
#: Of all forms of the letter i. Turkish has over a third; English with some names has far less.
_TURKIC_SHARE = 0.05


def folded(word: str, case: str = UPPER) -> str:
    """The form in which words are compared: plain characters, in capitals unless ``KEEP``.

    A sharp s stays one, so that Maße is not Masse. A no-break space becomes an underscore.
    """
    if word.lower() in RESERVED_WORDS:
        return word.lower()
    if word.upper() == UNKNOWN:
        return UNKNOWN
    word = "_".join(characters.plain(word).split())
    if case == KEEP:
        return word
    if case == TURKIC:
        word = word.replace("i\u0307", "i").replace("i", DOTTED_I)
    return characters.composed(word.replace("ß", SHARP_S).upper())


def usual_case(text: str) -> str:
    """``TURKIC`` if the text tells dotted from dotless i, as Turkish and Azerbaijani do."""
    text = characters.composed(text)
    special = text.count(DOTLESS_I) + text.count(DOTTED_I)
    return TURKIC if special > _TURKIC_SHARE * (text.count("i") + text.count("I")) else UPPER


def announce(spellings: Iterable[str], case: str) -> None:
    """Log which of these words the folding makes one, and which it might have but does not."""
    if case == KEEP:
        return
    if case == TURKIC:
        log.info("capitals follow Turkish, with dotted and dotless i apart (see --case)")
    spellings = set(spellings)
    merged = _groups(spellings, lambda word: folded(word, case))
    unusual = [group for group in merged if not _differs_by_initial(group)]
    if merged:
        log.log(
            logging.WARNING if unusual else logging.INFO,
            "spellings that count as one word, unless you pass --case keep: %s",
            _listed(unusual + [group for group in merged if _differs_by_initial(group)]),
        )
    if case == UPPER and (apart := _groups(set(map(folded, spellings)), _loosely)):
        log.warning("spellings that count as different words: %s", _listed(apart))


def _groups(words: Iterable[str], key: Callable[[str], str]) -> list[list[str]]:
    groups = defaultdict(list)
    for word in sorted(words):
        groups[key(word)].append(word)
    return [group for group in groups.values() if len(group) > 1]


def _differs_by_initial(group: list[str]) -> bool:
    """As a word does at the start of a sentence."""
    capitalised = [word for word in group if word[0].isupper()]
    return len(group) == 2 and len(capitalised) == 1 and group[0][1:] == group[1][1:]


def _loosely(word: str) -> str:
    """As capitals are often typed: with SS, with one kind of I, and in Greek without accents."""
    word = word.replace(SHARP_S, "SS").replace(DOTTED_I, "I")
    if unicodedata.name(word[0], "").startswith("GREEK"):
        return unicodedata.normalize("NFD", word).replace("\u0301", "")
    return word


def _listed(groups: list[list[str]]) -> str:
    return some(["/".join(group) for group in groups])
