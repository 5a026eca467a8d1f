"""What a language calls numbers, currencies and measures, from Unicode's CLDR."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from itertools import product

from babel import Locale, UnknownLocaleError
from babel.lists import format_list
from babel.numbers import get_currency_name, get_decimal_symbol
from babel.units import format_unit
from unicode_rbnf import RbnfEngine
from unicode_rbnf.engine import RbnfError

from frontbench.data.language import characters
from frontbench.scoring.text.units import CURRENCIES

_MEASURES = {
    "%": "percent", "km": "kilometer", "m": "meter", "cm": "centimeter", "mm": "millimeter",
    "kg": "kilogram", "g": "gram", "mg": "milligram", "l": "liter", "ml": "milliliter",
    "h": "hour", "min": "minute", "km/h": "kilometer-per-hour", "mph": "mile-per-hour",
    "ft": "foot", "lb": "pound", "lbs": "pound", "oz": "ounce", "gb": "gigabyte",
    "°": "degree", "°c": "celsius", "°f": "fahrenheit",
}  # fmt: skip
#: What people say, and CLDR lacks. A point stands for the decimal separator.
_ALSO: dict[str, dict[str, tuple[str, ...]]] = {
    "ar": {".": ("فاصلة",), "%": ("بالمئة", "بالمائة", "في المئة", "في المائة")},
    "de": {"2": ("zwo",), ".": ("Punkt",)},
    "en": {"0": ("oh", "o", "nought")},
    "es": {".": ("punto", "con")},
    "fr": {".": ("point",)},
    "ja": {"0": ("ゼロ",), ".": ("点",), "$": ("ドル",), "¥": ("円",)},
    "ko": {"%": ("퍼센트", "프로"), "0": ("공",)},
    "nl": {"1": ("één",)},
    "pt": {".": ("ponto",)},
    "zh": {"0": ("零",), "1": ("幺",), "%": ("百分之",), "¥": ("元", "块")},
}
#: Common forms of parts of CLDR's number words.
_RESPELLINGS = {
    "ar": {
        "ون": "ين", "ان": "ين", "ية مائة": "مائة", "ة مائة": "مائة",
        "مائ": "مئ", "إحدى عشر": "أحد عشر",
    },
    "it": {"é": "e"},
    "no": {"é": "e", "sju": "syv"},
    "ro": {"patrusprezece": "paisprezece", "şasesprezece": "şaisprezece", "şasezeci": "şaizeci"},
}  # fmt: skip
#: The regions whose number words differ, and are accepted too.
_REGIONS = {"en": ("en_IN",), "fr": ("fr_BE", "fr_CH"), "pt": ("pt_PT",)}


def _unique(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, texts))))


class NumberWords:
    """Each method gives every gender and case, and nothing if CLDR lacks the language."""

    def __init__(self, language: str) -> None:
        names = [language, *_REGIONS.get(language, ())]
        known = RbnfEngine.get_supported_languages()
        self._engines = [RbnfEngine.for_language(name) for name in names if name in known]
        self._also = _ALSO.get(language, {})
        self._respellings = _RESPELLINGS.get(language, {})
        self._locale: Locale | None = None
        with suppress(UnknownLocaleError, ValueError):
            self._locale = Locale.parse(language)
        self._said = lru_cache(maxsize=50_000)(self._say)

    @property
    def is_known(self) -> bool:
        return bool(self._engines)

    def _spelt(self, number: int | str, is_ordinal: bool) -> tuple[str, ...]:
        texts = []
        for engine in self._engines:
            for name in engine.rulesets:
                is_public = name.startswith("spellout") and not engine.rulesets[name].is_private
                if is_public and ("ordinal" in name) == is_ordinal:
                    with suppress(
                        RbnfError, RecursionError
                    ):  # Not every rule set has every number.
                        texts.append(engine.format_number(number, ruleset_names=[name]).text)
        return _unique(text for text in texts if not re.search(r"\d", text))

    def cardinals(self, number: int) -> tuple[str, ...]:
        """Years among them."""
        return self._said(number, False) + self._also.get(str(number), ())

    def ordinals(self, number: int) -> tuple[str, ...]:
        return self._said(number, True)

    def _say(self, number: int, is_ordinal: bool) -> tuple[str, ...]:
        """A leading "one" may go unsaid, as in "hundert"."""
        texts = list(self._spelt(number, is_ordinal))
        if number >= 100 and str(number).startswith("1"):
            ones = [one for one in self._spelt(1, False) if not characters.is_unspaced(one[0])]
            texts += [text.removeprefix(one) for text in texts for one in ones]
        for written, other in self._respellings.items():
            texts += [text.replace(written, other) for text in texts if written in text]
        return _unique(texts)

    @cached_property
    def point(self) -> tuple[str, ...]:
        sevens = "|".join(map(re.escape, self.cardinals(7)))
        found = (re.fullmatch(f"({sevens})(.+)\\1", text) for text in self._spelt("7.7", False))
        return _unique(match[2] for match in found if match) + self._also.get(".", ())

    @cached_property
    def minus(self) -> tuple[str, ...]:
        pairs = ((text, seven) for text in self._spelt(-7, False) for seven in self.cardinals(7))
        return _unique(text.removesuffix(seven) for text, seven in pairs if text.endswith(seven))

    @cached_property
    def scales(self) -> dict[str, int]:
        """Words such as "million", with their values."""
        found: dict[str, int] = {}
        for power, times in product(range(3, 13), (1, 2, 5)):
            for text, count in product(self.cardinals(times * 10**power), self.cardinals(times)):
                if text.startswith(count):
                    found.setdefault(text.removeprefix(count).strip(), 10**power)
        return found

    @property
    def decimal_symbol(self) -> str:
        return get_decimal_symbol(self._locale) if self._locale else "."

    @cached_property
    def symbols(self) -> dict[str, tuple[str, ...]]:
        """The words for each measure and currency, and for the ampersand."""
        locale, names = self._locale, {}
        if locale is None:
            return {}
        for symbol, measure in _MEASURES.items():
            texts = (format_unit(count, measure, "long", locale=locale) for count in (1, 2, 5))
            names[symbol] = [re.sub(r"\d", "", text) for text in texts]
        for symbol, code in CURRENCIES.items():
            texts = (get_currency_name(code, count, locale) for count in (1, 2, 5))
            # People say one word of "US dollars", and CLDR does not tell which.
            names[symbol] = [part for text in texts for part in (text, *re.split("[ -]", text))]
        names["&"] = [format_list(["", ""], locale=locale)]
        return {key: _unique([*own, *self._also.get(key, ())]) for key, own in names.items()}


number_words = cache(NumberWords)
