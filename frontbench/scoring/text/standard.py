"""The standard normaliser: from text in any language to its tokens and their variants."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache

from frontbench.scoring.text import english
from frontbench.scoring.text.lattice import Lattice, Tokens, Variant, closest_reading
from frontbench.scoring.text.numerals import Numerals
from frontbench.scoring.text.scripts import NON_JOINER, folded
from frontbench.scoring.text.units import Span, Unit, split_units

#: Events and unknown words, as corpora, subtitles and recognisers mark them; and the codes that
#: colour a terminal's text.
_TAG = re.compile(
    r"\[[^\[\]]*\]|<[^<>\s][^<>]*>|\{[^{}/]*\}|【[^【】]*】|\+\+\w+\+\+"
    r"|(?<![*\w])\*[^*\s][^*]*\*(?![*\w])|(?<!\S)(?:!sil|%hesitation)\b|\x1b\[[\d;]*m"
)
#: Words in round brackets may be an event or may be spoken. An area code is always spoken.
_ASIDE = re.compile(r"\([^()\d]*\)")
#: NIST's ``{ this / that / @ }``, in which ``@`` is nothing.
_ALTERNATIVES = re.compile(r"\{([^{}/]*)(/[^{}]*)\}")
#: The most letters that are said one by one and written as a word.
_LONGEST_SPELLING = 20


class StandardNormalizer:
    """For one ``language``, by its shortest code. docs/scoring.md lists what it equates."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.numerals = Numerals(language)
        self._tokens = lru_cache(maxsize=100_000)(self._tokens_of)

    def __call__(self, reference: str, hypothesis: str) -> tuple[list[str], list[str]]:
        said = self.lattice(reference)
        return said.tokens, closest_reading(said, self.lattice(hypothesis))

    def words(self, text: str) -> list[str]:
        """The tokens, asides included, without the cost of their variants."""
        return [unit.token for unit in self._units(self._spoken(text)) if unit.token]

    def _spoken(self, text: str) -> str:
        return self.numerals.in_spoken_order(_TAG.sub(" ", folded(text, self.language)))

    def lattice(self, text: str) -> Lattice:
        text = self._spoken(text)
        units = self._units(text)
        spans = [*_compounds(text), *_spellings(units), *self.numerals.spans(text)]
        if self.language == "en":
            spans += english.spans(text, self.numerals)
        else:
            spans += _elisions(units)
        tokens, starts = [unit.token for unit in units], [unit.start for unit in units]
        for aside in _ASIDE.finditer(text):
            for index in range(*(bisect_left(starts, offset) for offset in aside.span())):
                spans.append(Span(units[index].start, units[index].stop, (tokens[index],)))
                tokens[index] = ""
        for match in _ALTERNATIVES.finditer(text):
            silent = match.span(0 if "@" in match[0] else 2)
            for index in range(*(bisect_left(starts, offset) for offset in silent)):
                tokens[index] = ""
            spans.append(Span(*match.span(), tuple(match[0].replace("@", "").split("/"))))
        return Lattice(tokens, list(self._variants(spans, units)))

    def _units(self, text: str) -> list[Unit]:
        if self.language != "en":
            return split_units(text)
        units: list[Unit] = []
        for start, stop, token in split_units(text):
            if token in english.ORDINAL_ENDINGS and text[start - 1 : start].isdigit():
                digit = units.pop()
                start, token = digit.start, digit.token + token
            is_measure = token == "mm" and bool(units) and units[-1].token.isdigit()
            is_filler = token in english.FILLERS and not is_measure
            units.append(Unit(start, stop, "" if is_filler else english.american(token)))
        return units

    def _variants(self, spans: Sequence[Span], units: Sequence[Unit]) -> Iterator[Variant]:
        """A span that begins or ends within a unit is none."""
        starts = {unit.start: index for index, unit in enumerate(units)}
        stops = {unit.stop: index + 1 for index, unit in enumerate(units)}
        for start, stop, texts, is_exact in spans:
            readings = sorted(set(map(self._tokens, texts)) - {()}, key=lambda own: (len(own), own))
            if readings and start in starts and stop in stops:
                yield Variant(starts[start], stops[stop], readings, is_exact)

    def _tokens_of(self, reading: str) -> Tokens:
        return tuple(u.token for u in self._units(folded(reading, self.language)) if u.token)


def _compounds(text: str) -> Iterator[Span]:
    """Words that a hyphen joins may be written as one."""
    for match in re.finditer(r"(?<![^\W\d])[^\W\d_]+(?:[-_][^\W\d_]+)+", text):
        yield Span(*match.span(), (re.sub("[-_]", "", match[0]),))


def _spellings(units: Sequence[Unit]) -> Iterator[Span]:
    """Single letters may be written as a word: U S A, U.S.A. and USA."""
    run: list[Unit] = []
    for unit in (unit for unit in units if unit.token):
        is_letter = len(unit.token) == 1 and unit.token.islower()
        run = [*run[-_LONGEST_SPELLING:], unit] if is_letter else []
        for first in range(len(run) - 1):
            yield Span(run[first].start, unit.stop, ("".join(u.token for u in run[first:]),))


def _elisions(units: Sequence[Unit]) -> Iterator[Span]:
    """Some corpora write a space, or nothing, for the apostrophe of "l'eau"."""
    for start, stop, token in units:
        if "'" in token or NON_JOINER in token:
            yield Span(start, stop, (re.sub(f"['{NON_JOINER}]", " ", token),))
