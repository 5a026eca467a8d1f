"""The normalisers that a user can choose, and what may be wrong with that choice."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module, metadata

from frontbase.errors import optional_module
from frontbench.data.language import characters
from frontbench.data.language.codes import is_language, language_code
from frontbench.data.readers.subtitles import UNSCORED
from frontbench.scoring.text import english, scripts
from frontbench.scoring.text.standard import StandardNormalizer

#: A reference's tokens, and a hypothesis's.
Pair = tuple[list[str], list[str]]

NORMALIZERS = ("standard", "whisper", "none")
#: Raise this whenever some text gets other tokens, so that stored scores are made again.
_VERSION = 1
_LIBRARIES = ("babel", "breame", "unicode-rbnf", *scripts.CONVERTERS)
#: So much more of the output than of the transcripts may be in another script unremarked.
_FOREIGN_SHARE = 0.05

_standard = cache(StandardNormalizer)


def is_unscored(reference: str) -> bool:
    return UNSCORED in reference.lower()


def _characters(text: str) -> list[str]:
    return [token for word in text.split() for token in characters.by_character(word)]


def unscored_note(references: Iterable[str]) -> list[str]:
    """A sentence, if any of them is unscored."""
    count = sum(map(is_unscored, references))
    return [f"{count} segment(s) are marked {UNSCORED}, and are left out."] if count else []


@dataclass(frozen=True)
class Normalizer:
    """From a reference and a hypothesis to the tokens that are compared.

    Attributes:
        name: ``standard``, ``whisper``, or ``none``, which only splits at spaces.
        language: Any code or English name of it.
        spellings: For ``whisper`` in English, the American spelling of each British one. The
            default is the standard normaliser's list.
        by_character: Whether ``none`` splits scripts without spaces, as the others do.
    """

    name: str = "standard"
    language: str = "en"
    spellings: Mapping[str, str] | None = None
    by_character: bool = False

    def __call__(self, reference: str, hypothesis: str) -> Pair:
        """An unscored segment has no tokens on either side."""
        if is_unscored(reference):
            return [], []
        if self.name == "standard":
            return _standard(self._code)(reference, hypothesis)
        if self.name == "whisper":
            return self._whispers(reference), self._whispers(hypothesis)
        split = _characters if self.by_character else str.split
        return split(reference), split(hypothesis)

    @property
    def _code(self) -> str:
        return language_code(self.language)

    @cached_property
    def _whispers(self) -> Callable[[str], list[str]]:
        optional_module("transformers", "pretrained")
        module = import_module("transformers.models.whisper.english_normalizer")
        if self._code == "en":
            spellings = english.SPELLINGS if self.spellings is None else self.spellings
            normalize = module.EnglishTextNormalizer(spellings)
            return lambda text: normalize(text).split()
        normalize = module.BasicTextNormalizer()
        return lambda text: _characters(normalize(text))

    def settings(self) -> dict[str, object]:
        """All that shapes its tokens."""
        settings: dict[str, object] = {"name": self.name, "language": self._code}
        if self.name == "standard":
            settings["version"] = _VERSION
            for library in _LIBRARIES:
                with suppress(metadata.PackageNotFoundError):
                    settings[library] = metadata.version(library)
        return settings

    def doubts(self, references: Iterable[str], hypotheses: Iterable[str] = ()) -> list[str]:
        """A sentence or two for each reason why a right recognition may count as wrong."""
        if self.name == "none":
            return []
        said = " ".join(text for text in references if not is_unscored(text))
        heard = " ".join(hypotheses)
        standard = _standard(self._code)
        found = self._language_doubts(standard.words(said), standard.words(heard))
        if self.name == "whisper":
            return found
        if apart := scripts.unconverted(said + heard, self._code):
            found.append(
                f"{apart} count as different. To make them one, install the 'scripts' extra: in a "
                "clone of robust-frontends, run pip install '.[scripts]'"
            )
        if not standard.numerals.words.is_known and re.search(r"\d", said + heard):
            found.append(
                f"No number words are known for the language {self.language!r}, so a numeral does "
                "not match the same number in words. Write numbers alike on both sides."
            )
        return found

    def _language_doubts(self, said: list[str], heard: list[str]) -> list[str]:
        shares, found = scripts.script_shares(said), []
        script = next(iter(shares), "Latin")
        if not is_language(self.language):
            found.append(f"The language {self.language!r} is not known. Give a code such as de.")
        if self._code == "en" and (script != "Latin" or english.is_unlikely(said)):
            found.append(
                "The transcripts do not look like English, which is the language that is assumed. "
                "Name theirs with --language."
            )
        for other, share in scripts.script_shares(heard).items():
            if shares and share > _FOREIGN_SHARE + 2 * shares.get(other, 0):
                found.append(
                    f"The transcripts are in {script} script, but {share:.0%} of the output is in "
                    f"{other}, which counts as errors. Check --language and the recogniser."
                )
        return found
