"""The words, lexicon and language model of a user's own data, from whatever the user gave."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from frontbase.errors import InputError, some
from frontbench.data import corpus
from frontbench.data.language import characters, words
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.case import KEEP, TURKIC, announce, usual_case
from frontbench.data.language.dictionaries import without_columns
from frontbench.data.language.graphemes import grapheme_lexicon
from frontbench.data.language.lexicon import UNKNOWN, Lexicon, read_lines
from frontbench.data.language.ngrams import kneser_ney, witten_bell
from frontbench.data.language.pruning import pruned

log = logging.getLogger(__name__)

WITTEN_BELL, KNESER_NEY = MODEL_TYPES = ("witten-bell-bigram", "kneser-ney-trigram")
#: A lexicon or model that has this share of an unspaced script's words shows them to be segmented.
_SEGMENTED_SHARE = 0.5
#: The punctuation beyond ASCII that version 0.1.0 knew.
_ALWAYS_STRIPPED = "“”„«»¿¡…"


@dataclass(frozen=True)
class LanguageOptions:
    """How words are read and modelled.

    Attributes:
        case: One of ``case.CASES``; without it, the transcripts decide.
        is_segmented: Whether scripts without spaces have been given spaces between their words.
        model_type: What is estimated if no model is given.
        prune: The threshold of relative-entropy pruning.
    """

    case: str | None = None
    is_segmented: bool = False
    model_type: str = WITTEN_BELL
    prune: float = 0.0


@dataclass(frozen=True)
class UserLanguage:
    """Reads the user's files when they are first needed. ``texts`` are the training transcripts."""

    texts: Sequence[str]
    lexicon_source: str | None
    model_file: Path | None
    options: LanguageOptions

    @cached_property
    def case(self) -> str:
        return self.options.case or usual_case(" ".join(self.texts))

    @cached_property
    def lexicon(self) -> Lexicon | None:
        return words.read_lexicon(self.lexicon_source, self.case) if self.lexicon_source else None

    @cached_property
    def model(self) -> LanguageModel | None:
        return words.read_language_model(self.model_file, self.case) if self.model_file else None

    @cached_property
    def known(self) -> Collection[str]:
        """The spellings to keep. A model's ``'TIS`` counts, but not its ``SO,`` or its dash."""
        if self.lexicon:
            return self.lexicon.entries
        listed = self.model.vocabulary if self.model else set()
        return {w for w in listed if characters.stripped(w) and characters.stripped(w, "'-") == w}

    @cached_property
    def _long_words(self) -> list[str]:
        """What stands between spaces and has several characters of an unspaced script."""
        texts = (text for text in self.texts if any(map(characters.is_unspaced, text)))
        return [word for text in texts for word in words.split_words(text) if _is_long(word)]

    @cached_property
    def by_character(self) -> bool:
        if self.options.is_segmented:
            return False
        listed = sum(word in self.known for word in self._long_words)
        return listed <= _SEGMENTED_SHARE * len(self._long_words)

    def load(self) -> None:
        """Read and check the files now, so that a fault in them is not blamed on an utterance."""
        _ = self.lexicon, self._given_model

    def tokens(self, text: str) -> list[str]:
        return words.split_words(text, self.known, self.case, by_character=self.by_character)

    def was_misread(self, other_texts: Sequence[str]) -> bool:
        """Whether version 0.1.0 got these words wrong, so that its folders must be made again."""
        used = set(characters.composed("".join([*self.texts, *other_texts])))
        marks = {c for c in used if characters.is_punctuation(c) and not c.isascii()}
        if "'" not in used and not self.lexicon_source and not self.model_file:
            marks.discard("\u2019")  # It is then the only apostrophe.
        if marks.difference(_ALWAYS_STRIPPED) or self.case == TURKIC:
            return True
        if self._long_words and self.by_character:
            return True
        if not self.lexicon_source:
            return any(map(characters.is_mark, used))
        if self.lexicon_source == words.CMUDICT:
            return False
        path = Path(self.lexicon_source)
        lexicon = Lexicon.from_lines(without_columns(read_lines(path), path), path)
        return lexicon.entries != Lexicon.read(path).entries

    def announce_case(self, other_texts: Sequence[str]) -> None:
        texts = [*self.texts, *other_texts]
        announce((word for text in texts for word in words.split_words(text, case=KEEP)), self.case)

    def write_corpus(self, folder: Path, splits: Mapping[str, Sequence[corpus.Utterance]]) -> None:
        """Fill in what the user left out. The lexicon and the model see no test text."""
        train = splits["train"]
        spoken = [word for utterance in train for word in utterance.words]
        model = pruned(self._given_model or self._estimated_model(train), self.options.prune)
        lexicon = self.lexicon
        if lexicon is None:
            log.info("spelling words by their letters, since no lexicon was given")
            lexicon = grapheme_lexicon(model.vocabulary.union(spoken), spoken)
        train, lexicon = corpus.with_unknown_words(train, lexicon)
        needed = model.vocabulary.union(*(utterance.words for utterance in train))
        tested = [token for utterance in splits["test"] for token in utterance.words]
        unspaced = sum(characters.is_unspaced(token[0]) for token in tested)
        if self.by_character and unspaced:
            corpus.note_characters(folder, unspaced / len(tested))
        splits = {**splits, "train": train}
        corpus.write_corpus(folder, splits, lexicon.restricted_to(needed), {"lm": model})

    @cached_property
    def _given_model(self) -> LanguageModel | None:
        """It must not output words where the transcripts have characters."""
        if self.model is None or not self.by_character:
            return self.model
        vocabulary = self.model.vocabulary
        long_words = set(filter(_is_long, vocabulary))
        if 2 * len(long_words) > len(vocabulary):
            raise InputError(
                f"{self.model_file}: is a model of words such as {some(sorted(long_words))}, but "
                "the transcripts are not split into those. Put spaces between their words and "
                "pass --segmented, or give a model of characters."
            )
        if not long_words:
            return self.model
        log.info("left out of the model of characters: %s", some(sorted(long_words)))
        return self.model.restricted_to(vocabulary - long_words)

    def _estimated_model(self, train: Sequence[corpus.Utterance]) -> LanguageModel:
        log.info("estimating a %s from the training text", self.options.model_type)
        sentences = [utterance.words for utterance in train]
        vocabulary = {word for sentence in sentences for word in sentence}
        if self.options.model_type == WITTEN_BELL:
            return witten_bell(sentences, vocabulary, order=2)
        if self.lexicon:
            vocabulary &= self.lexicon.entries.keys()
        return kneser_ney(sentences, vocabulary - {UNKNOWN}, order=3)


def _is_long(word: str) -> bool:
    return len(words.split_words(word, {word}, KEEP, by_character=True)) > 1
