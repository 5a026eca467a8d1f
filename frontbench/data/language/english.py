"""Pronouncing English words that an ARPAbet dictionary lacks, from parts that it has."""

from collections.abc import Mapping

from frontbench.data.language.lexicon import Pronunciation

Entries = Mapping[str, list[Pronunciation]]

_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH", "S", "SH", "CH"}
_PLAIN_ENDINGS = {
    "ING": ("IH", "NG"),
    "LY": ("L", "IY"),
    "NESS": ("N", "AH", "S"),
    "LESS": ("L", "AH", "S"),
}
#: Shorter entries are mostly abbreviations, which are no stems.
_MIN_STEM = 3


def pronunciations(word: str, entries: Entries) -> list[Pronunciation]:
    """The word's own; else those of ``,COMMA``, ``U.``, ``FIRM'S`` or ``A-B`` from their parts."""
    bare = word.strip('"!#%&(),-./:;?{}')
    if found := entries.get(word) or entries.get(bare):
        return found
    if bare.endswith("S'"):
        return pronunciations(bare[:-1], entries)
    if bare.endswith("'S"):
        return [v + _ending("S", v[-1]) for v in pronunciations(bare[:-2], entries)]
    parts = [pronunciations(part, entries) for part in bare.split("-")] if "-" in bare else [[]]
    return [tuple(phone for part in parts for phone in part[0])] if all(parts) else []


def inflected(word: str, entries: Entries) -> list[Pronunciation]:
    """The pronunciations of a known stem with a regular ending, as in ``WHELPS`` or ``MUSED``."""
    for ending in (*_PLAIN_ENDINGS, "S", "ES", "ED", "'D"):
        stem = word.removesuffix(ending)
        if stem == word or len(stem) < _MIN_STEM:
            continue
        spellings = [f"{stem}E", stem] if ending in ("ED", "'D", "ING") else [stem]
        if stem.endswith("I"):
            spellings.append(f"{stem[:-1]}Y")
        if stem[-1] == stem[-2]:
            spellings.append(stem[:-1])
        for spelling in spellings:
            if spelling in entries:
                return [v + _ending(ending, v[-1]) for v in entries[spelling]]
    return []


def _ending(letters: str, last_phone: str) -> Pronunciation:
    if letters in _PLAIN_ENDINGS:
        return _PLAIN_ENDINGS[letters]
    if letters.endswith("S"):
        if last_phone in _SIBILANTS:
            return ("IH", "Z")
        return ("S",) if last_phone in _VOICELESS else ("Z",)
    if last_phone in ("T", "D"):
        return ("IH", "D")
    return ("T",) if last_phone in _VOICELESS else ("D",)
