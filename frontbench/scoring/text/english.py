"""What English writes in more than one way."""

import re
from collections.abc import Iterator, Sequence

from breame.data.spelling_constants import BRITISH_ENGLISH_SPELLINGS

from frontbench.scoring.text.numerals import Numerals, digits_of, joined
from frontbench.scoring.text.units import POINT, Span

FILLERS = frozenset({"uh", "uhh", "um", "umm", "uhm", "erm", "er", "hm", "hmm", "mm", "mmm", "mhm"})
ORDINAL_ENDINGS = ("st", "nd", "rd", "th")
SPELLINGS = BRITISH_ENGLISH_SPELLINGS | {
    "cheque": "check", "cheques": "checks", "cypher": "cipher", "draughts": "drafts",
    "gaol": "jail", "ok": "okay", "storey": "story", "storeys": "stories",
}  # fmt: skip
_SHORT = {
    "mr": "mister", "mrs": "missus|misses", "ms": "miss|miz", "dr": "doctor|drive",
    "st": "saint|street", "prof": "professor", "jr": "junior", "sr": "senior", "mt": "mount",
    "capt": "captain", "col": "colonel", "gen": "general", "lt": "lieutenant", "sgt": "sergeant",
    "gov": "governor", "sen": "senator", "rep": "representative", "rev": "reverend",
    "hon": "honorable", "pres": "president", "esq": "esquire", "ave": "avenue", "rd": "road",
    "blvd": "boulevard", "apt": "apartment", "dept": "department", "co": "company",
    "corp": "corporation", "inc": "incorporated", "ltd": "limited", "vs": "versus",
    "etc": "et cetera", "etcetera": "et cetera", "alright": "all right", "cannot": "can not",
    "gonna": "going to", "wanna": "want to", "gotta": "got to", "kinda": "kind of",
    "y'all": "you all", "can't": "can not|cant", "won't": "will not|wont", "shan't": "shall not",
    "let's": "let us", "o'clock": "o clock", "+": "plus", "=": "equals", "@": "at",
    "#": "number|hash|pound",
}  # fmt: skip
_ENDINGS = {
    "n't": (" not", "nt"), "'re": (" are",), "'ll": (" will",), "'ve": (" have",), "'m": (" am",),
    "'s": (" is", " has"), "'d": (" would", " had"),
}  # fmt: skip
#: Between two letters or digits.
_MARKS = {".": ("dot",), "-": ("dash", "hyphen"), "/": ("slash",), "_": ("underscore",)}
_FRACTIONS = {
    "1/2": ("half", "a half", "one half"), "1/3": ("a third", "one third"), "2/3": ("two thirds",),
    "1/4": ("a quarter", "one quarter", "one fourth"), "3/4": ("three quarters", "three fourths"),
}  # fmt: skip
_MONTH = (
    r"\b(?:january|february|march|april|may|june|july|august|september|october|november|december)\b"
)
#: Nearly any English text has many of these, and other languages have few.
_COMMONEST = frozenset({
    "the", "of", "and", "to", "that", "it", "you", "with", "this", "have", "are", "not", "what",
    "yes", "one", "two", "three", "four", "five", "seven", "eight", "nine",
})  # fmt: skip


def american(word: str) -> str:
    stem, apostrophe, ending = word.partition("'")
    return SPELLINGS.get(stem, stem) + apostrophe + ending


def is_unlikely(tokens: Sequence[str]) -> bool:
    """Whether these words are hardly English. A few, or a list of commands, tell nothing."""
    words = [token for token in tokens if token.isalpha()]
    foreign = sum(not word.isascii() for word in words)
    common = sum(word in _COMMONEST for word in words)
    is_running_text = len(set(words)) >= 100
    return common <= 0.02 * len(words) and (is_running_text or foreign > 0.03 * len(words))


def spans(text: str, numerals: Numerals) -> Iterator[Span]:
    yield from _words(text)
    if re.search(r"\d", text):
        for rule in (_numbers, _ordinals, _times_and_prices):
            yield from rule(text, numerals)


def _words(text: str) -> Iterator[Span]:
    for match in re.finditer(r"[^\W\d_]+(?:'[^\W\d_]+)*|[+=@#]", text):
        word = match[0]
        if word in _SHORT:
            yield Span(*match.span(), tuple(_SHORT[word].split("|")))
        elif ending := next(filter(word.endswith, _ENDINGS), None):
            stem = word.removesuffix(ending)
            yield Span(*match.span(), tuple(stem + long for long in _ENDINGS[ending]))
    for match in re.finditer(r"(?<=\w)[-./_](?=\w)", text):
        yield Span(*match.span(), _MARKS[match[0]])


def _numbers(text: str, numerals: Numerals) -> Iterator[Span]:
    for match in re.finditer(r"(?<!\d)1\d*(?:,\d{3})*", text):
        scaled = ("hundred", "thousand", "million", "billion")
        bare = [own for own in numerals.said(match[0]) if own.startswith(scaled)]
        yield Span(*match.span(), joined(["a"], bare))
    for word, times in (("double", 2), ("triple", 3)):
        for match in re.finditer(rf"(?=((\d)(?:[- ]?\2){{{times - 1}}}))", text):
            yield Span(*match.span(1), joined([word], numerals.said(match[2])))
    for match in re.finditer(r"(\d+0)'?s\b", text):
        plurals = (re.sub("y$", "ie", own) + "s" for own in numerals.said(match[1])[:-1])
        yield Span(*match.span(), tuple(plurals))
    for match in re.finditer(r"\b\d/\d\b", text):
        yield Span(*match.span(), joined(["", "and"], _FRACTIONS.get(match[0], ())))
    for match in re.finditer(r"(?<=\d)[-\u2013](?=\d)", text):
        yield Span(*match.span(), ("to",))
    for match in re.finditer(rf"(?<!\d)0{POINT}|(?<![^ ])\.(?=\d)", text):
        yield Span(*match.span(), ("point",))


def _ordinals(text: str, numerals: Numerals) -> Iterator[Span]:
    for match in re.finditer(rf"(?<!\d)(\d[\d,]{{0,12}})(?:{'|'.join(ORDINAL_ENDINGS)})\b", text):
        yield Span(*match.span(), numerals.words.ordinals(int(digits_of(match[1]))), False)
    for pattern in (rf"{_MONTH} (\d\d?)\b", rf"\b(\d\d?) {_MONTH}"):
        for match in re.finditer(pattern, text):
            ordinals = numerals.words.ordinals(int(match[1]))
            yield Span(*match.span(1), (*ordinals, *(match[1] + own[-2:] for own in ordinals)))


def _times_and_prices(text: str, numerals: Numerals) -> Iterator[Span]:
    for match in re.finditer(rf"\b(\d\d?)[:{POINT}]00(?!\d)", text):
        yield Span(*match.span(), joined(numerals.said(match[1]), ["", "o'clock", "hundred"]))
    for match in re.finditer(rf"(\d[\d,]*){POINT}(\d\d) ?([$€£])", text):
        whole = joined(numerals.said(match[1]), numerals.words.symbols[match[3]], ["", "and"])
        cents = joined(numerals.said(match[2]), ["", "cent", "cents", "pence"])
        yield Span(*match.span(), joined(whole if match[1] != "0" else [""], cents))
