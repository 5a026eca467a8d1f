"""The ways in which numerals, and the symbols beside them, are read aloud."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain, product

from frontbench.scoring.text.number_words import number_words
from frontbench.scoring.text.scripts import folded
from frontbench.scoring.text.units import CURRENCIES, POINT, Span

#: Longer numerals are read only in pieces, and a piece has at most so many digits.
_LONGEST, _LONGEST_PIECE = 15, 4
_GROUPED = r"(?<!\d)\d{1,3}(?:(?:,\d\d)+,\d{3}|(?:[ ,.']\d{3})+)(?!\d)"
_WHOLE = rf"(?:{_GROUPED}|(?<!\d)\d{{1,{_LONGEST}}}(?!\d))"
_AMOUNT = rf"{_WHOLE}(?:{POINT}\d+)?"
_CURRENCY = f"[{''.join(CURRENCIES)}]"
#: These say "percent" before the number.
_PERCENT_FIRST = ("az", "tr", "yue", "zh")


def digits_of(numeral: str) -> str:
    return re.sub(r"\D", "", numeral)


def joined(*choices: Iterable[str]) -> tuple[str, ...]:
    """Every way of taking one from each, in order."""
    return tuple(" ".join(parts) for parts in product(*choices))


class Numerals:
    """For folded text in one language."""

    def __init__(self, language: str) -> None:
        self._language = language
        self.words = number_words(language)
        self._scales = {folded(word, language): n for word, n in self.words.scales.items() if word}
        self._scale = _any_of(self._scales)

    def in_spoken_order(self, text: str) -> str:
        """With each decimal separator as ``POINT``, and each symbol where it is said."""
        text = re.sub(r"\d+(?:[.,]\d+)+", self._with_point, text)
        text = re.sub(
            rf"(?<!\d)(?<!\d )({_CURRENCY}) ?({_AMOUNT}(?: ?{self._scale})?)", r"\2 \1 ", text
        )
        if self._language in _PERCENT_FIRST:
            text = re.sub(rf"(?<![%\d])({_AMOUNT}) ?%", r"%\1 ", text)
        return text

    def _with_point(self, match: re.Match[str]) -> str:
        """Recognisers write a full stop in any language, but before three digits it may group."""
        whole, separator, fraction = re.split(r"([.,])(?=\d+$)", match[0])
        is_decimal = separator == self.words.decimal_symbol or (
            separator == "." and len(fraction) != 3
        )
        return f"{whole}{POINT}{fraction}" if is_decimal and separator not in whole else match[0]

    def spans(self, text: str) -> Iterator[Span]:
        """Of text that is in spoken order."""
        yield from self._symbols(text)
        if re.search(r"\d", text):
            for rule in (self._wholes, self._pieces, self._decimals, self._scaled, self._prices):
                yield from rule(text)

    def said(self, numeral: str) -> tuple[str, ...]:
        """A whole number in words, and then in digits."""
        digits = digits_of(numeral)
        words = self.words.cardinals(int(digits)) if len(digits) <= _LONGEST else ()
        return (*words, digits)

    def _wholes(self, text: str) -> Iterator[Span]:
        for match in chain(re.finditer(_GROUPED, text), re.finditer(r"\d+", text)):
            digits = digits_of(match[0])
            if len(digits) > _LONGEST or (digits.startswith("0") and len(digits) > 1):
                continue
            cardinals = self.words.cardinals(int(digits))
            yield Span(*match.span(), cardinals, is_exact=False)
            if self._language != "en":  # English marks its ordinals.
                yield from self._inflected(text, match, cardinals, self.words.ordinals(int(digits)))

    def _inflected(
        self, text: str, match: re.Match[str], cardinals: tuple[str, ...], ordinals: tuple[str, ...]
    ) -> Iterator[Span]:
        """As in "am 3. Mai", "le 1er" and "5'te"."""
        yield Span(*match.span(), ordinals)
        if suffix := re.compile(r"[-'.]?([^\W\d_]+)").match(text, match.end()):
            forms = cardinals + ordinals
            ended = [own for own in forms if folded(own, self._language).endswith(suffix[1])]
            bare = [match[0]] if ended and not suffix[0][0].isalpha() else []
            yield Span(match.start(), suffix.end(), (*ended, *bare, *joined(forms, [suffix[1]])))

    def _pieces(self, text: str) -> Iterator[Span]:
        """A string of digits is said singly or in groups, and a number place by place."""
        for match in re.finditer(r"\d+", text):
            for start in range(*match.span()):
                rest = text[start : match.end()]
                yield Span(start, start + 1, self.words.cardinals(int(rest[0])))
                if rest[0] == "0":
                    continue
                for size in range(2, min(len(rest), _LONGEST_PIECE) + 1):
                    yield Span(start, start + size, self.words.cardinals(int(rest[:size])))
                if 1 < len(rest) <= _LONGEST_PIECE:
                    place = int(rest[0].ljust(len(rest), "0"))
                    stop = match.end() - len(rest[1:].lstrip("0"))
                    yield Span(start, stop, self.words.cardinals(place))
        for match in re.finditer(r"(?<![^ (])-(?=\d)", text):
            yield Span(*match.span(), self.words.minus)

    def _decimals(self, text: str) -> Iterator[Span]:
        for match in re.finditer(rf"(?<=\d)[.{POINT}](?=\d)", text):
            yield Span(*match.span(), self.words.point)
        for match in re.finditer(rf"(\d+){POINT}(\d+)", text):
            # Digits that were said one by one, prices and times have no spoken point.
            before, after = (self.words.cardinals(int(d)) for d in (match[1][-1], match[2][0]))
            yield Span(match.end(1) - 1, match.start(2) + 1, joined(before, after))
            if len(match[2]) == 2:
                yield Span(*match.span(), joined(self.said(match[1]), self.said(match[2])))
            if len(match[2]) == 3 and match[1] != "0":  # The point may group thousands.
                yield Span(*match.span(), self.said(match[0]))

    def _scaled(self, text: str) -> Iterator[Span]:
        """As in "1.5 million"."""
        for match in re.finditer(rf"({_WHOLE})(?:{POINT}(\d+))? ?({self._scale})", text):
            value = Decimal(f"{digits_of(match[1])}.{match[2] or 0}") * self._scales[match[3]]
            yield Span(*match.span(), self.said(str(int(value))))

    def _prices(self, text: str) -> Iterator[Span]:
        """As in "five euros fifty"."""
        for match in re.finditer(rf"({_WHOLE}){POINT}(\d\d) ?({_CURRENCY})", text):
            whole = joined(self.said(match[1]), self.words.symbols.get(match[3], ()))
            cents = [""] if match[2] == "00" else self.said(match[2])
            yield Span(*match.span(), joined(whole, cents))

    def _symbols(self, text: str) -> Iterator[Span]:
        """A measure's abbreviation is one only after a number."""
        pattern = rf"{_CURRENCY}|[%&]|(?:(?<=\d)|(?<=\d ))(?:°[cf]?|[a-z]+(?:/h)?)(?![^\W\d])"
        for match in re.finditer(pattern, text):
            yield Span(*match.span(), self.words.symbols.get(match[0], ()))


def _any_of(words: Iterable[str]) -> str:
    """A pattern for whole words, which matches nothing if there are none."""
    choices = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return f"(?:{choices or '(?!)'})(?![a-z\u00e0-\u052f])"
