"""One spelling for both the transcripts and what a recogniser writes."""

from collections.abc import Callable
from functools import partial

from frontbench.backends.pretrained import hub
from frontbench.data.language.case import TURKIC, UPPER
from frontbench.data.language.words import split_words

_TURKIC_LANGUAGES = ("az", "tr")


def normalizer(language: str, spellings: dict[str, str]) -> Callable[[str], list[str]]:
    """From text to the tokens that are scored.

    English has Whisper's normaliser. Its rules for other languages would cut words apart at
    their vowel signs, so those get our own.
    """
    if language != "en":
        case = TURKIC if language in _TURKIC_LANGUAGES else UPPER
        return partial(split_words, case=case, by_character=True)
    hub.transformers()
    from transformers.models.whisper.english_normalizer import EnglishTextNormalizer

    english = EnglishTextNormalizer(spellings)
    return lambda text: english(text).split()
