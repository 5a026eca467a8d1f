"""One form for the characters that a language writes in several ways."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from frontbench.data.language import characters
from frontbench.data.language.case import DOTLESS_I, DOTTED_I

NON_JOINER = "\u200c"
CONVERTERS = {
    "opencc": "Traditional and simplified Chinese characters",
    "cyrtranslit": "Serbian's Cyrillic and Latin letters",
}
_TURKIC = ("az", "tr")
_HAN, _CYRILLIC = re.compile("[\u3400-\u9fff]"), re.compile("[\u0400-\u04ff]")
#: Hebrew's points, Arabic's vowel marks and tatweel, stress marks that compose with no letter, the
#: dot that a capital I leaves, and the joiners outside Arabic script.
_OPTIONAL = re.compile(
    "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u0652\u0670\u0640\u200d]"
    "|(?<=[\u0400-\u04ff])\u0301|(?<=i)\u0307|(?<![\u0600-\u06ff])\u200c"
)
#: Characters, and what stands for each of them.
_VARIANTS = [
    ("\u0623\u0625\u0622\u0671", "\u0627" * 4),  # Alef, with and without hamza.
    ("\u06cc\u0649\u06a9\u0629", "\u064a\u064a\u0643\u0647"),  # Yeh, kaf and teh marbuta.
    ("\u066a\u066b\u066c\u2044\u2212", "%.,/-"),
    ("\u0451", "\u0435"),  # Russian yo.
    ("άέήίόύώ", "αεηιουω"),  # Greek capitals have no accents.
    ("\u0219\u021b", "\u015f\u0163"),  # Romanian's comma below is often typed as a cedilla.
    ("\u0901", "\u0902"),  # Devanagari's two marks of a nasal vowel.
    ("\u3007著", "零着"),
]
_KATAKANA = {code: code - 0x60 for code in range(0x30A1, 0x30F7)}
_TABLE = {ord(a): ord(b) for pair in _VARIANTS for a, b in zip(*pair, strict=True)} | _KATAKANA


def folded(text: str, language: str) -> str:
    """In lower case and one script, with ASCII digits, and without optional marks."""
    text = characters.plain(text.replace(characters.ZERO_WIDTH_SPACE, " "))
    text = unicodedata.normalize("NFKC", re.sub("[¼-¾⅐-⅞]", r" \g<0>", text.replace("™", "")))
    if language in _TURKIC:
        text = text.replace("I", DOTLESS_I).replace(DOTTED_I, "i")
    if package := _package_for(text, language):
        text = _converter(package)(text)
    text = _OPTIONAL.sub("", characters.composed(text.casefold())).translate(_TABLE)
    text = text.replace("œ", "oe")
    return re.sub(r"\d", lambda digit: str(int(digit[0])), " ".join(text.split()))


@cache
def _converter(package: str) -> Callable[[str], str]:
    """Without the package, text stays as it is; see :func:`unconverted`."""
    if not find_spec(package):
        return str
    module = import_module(package)
    return module.OpenCC("t2s").convert if package == "opencc" else module.to_latin


def _package_for(text: str, language: str) -> str | None:
    if language != "ja" and _HAN.search(text):
        return "opencc"
    return "cyrtranslit" if language == "sr" and _CYRILLIC.search(text) else None


def unconverted(text: str, language: str) -> str | None:
    """The two scripts that would be made one in this text, if their package were installed."""
    package = _package_for(text, language)
    return CONVERTERS[package] if package and not find_spec(package) else None


def script_shares(tokens: Iterable[str]) -> dict[str, float]:
    """Of the letters, the largest first, by how their Unicode names begin: Latin, Cyrillic, CJK."""
    scripts: Counter[str] = Counter()
    for character, count in Counter("".join(tokens)).items():
        if character.isalpha():
            name = unicodedata.name(character, "?").split()[0]
            is_cjk = name.startswith(("CJK", "HIRAGANA", "KATAKANA"))
            scripts["CJK" if is_cjk else name.capitalize()] += count
    return {script: count / scripts.total() for script, count in scripts.most_common()}
