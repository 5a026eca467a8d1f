"""What Aurora-4 and MC-WSJ-AV take from the Wall Street Journal corpora: text and language models.

WSJ0 (LDC93S6A or B) may be merged or in per-disc folders, with names in either case.
"""

import logging
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_bytes
from frontbench.data import corpus
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.english import pronunciations
from frontbench.data.language.lexicon import UNKNOWN, Lexicon
from frontbench.data.language.words import read_language_model
from frontbench.io import audio

log = logging.getLogger("frontbench")

#: The closed 5,000-word models, without verbalised punctuation.
MODELS = {"bigram": "bcb05cnp", "trigram": "tcb05cnp"}
#: With more of the training words unknown than this, the lexicon is the wrong one.
_MAX_UNKNOWN = 0.1
_SPELLINGS = {"%PERCENT": "PERCENT", ".POINT": "POINT", "--DASH": "-DASH"}


def normalize(text: str) -> list[str]:
    """The words of a ``.dot`` transcript, without noise events and pronunciation marks."""
    words = []
    for token in text.upper().replace("\\", "").split():
        if not re.fullmatch(r"\[.*\]|[~.]", token):
            token = _SPELLINGS.get(token, token.strip("<>*"))
            words.append(re.sub(r"(?<=\w):+|(?<=\w)!|^!(?!EXCLAMATION)", "", token))
    return [word for word in words if word]


def read_dots(files: Iterable[Path], wanted: Collection[str]) -> dict[str, list[str]]:
    """The words of the ``wanted`` utterances, from lines of ``Some words (9zzc0201)``."""
    found = {}
    for path in files:
        # The discs are ASCII, but a stray byte in an unused file must not stop the recipe.
        for _, line in numbered_lines(read_bytes(path).decode("latin-1")):
            match = re.fullmatch(r"(.*)\((\w{8})\)", line)
            if match and match[2].lower() in wanted:
                found[match[2].lower()] = normalize(match[1])
    return found


def transcripts(root: Path, wanted: Collection[str]) -> dict[str, list[str]]:
    found = read_dots(audio.find_files(root, (".dot",)), wanted)
    if missing := sorted(set(wanted) - found.keys()):
        raise InputError(
            f"{root}: no .dot file holds the transcripts of {some(missing)}. Give the folder with "
            "all the discs."
        )
    return found


def language_model_files(wsj0: Path, needed: Collection[str] = tuple(MODELS)) -> dict[str, Path]:
    """Those ``needed`` and any other; at least one. A site may have unpacked or repacked them."""
    files = audio.find_files(wsj0, (".z", ".gz", ".arpa", ""))
    by_stem = {path.name.lower().partition(".")[0]: path for path in files}
    found = {name: by_stem[stem] for name, stem in MODELS.items() if stem in by_stem}
    wanted = needed if needed or found else MODELS
    if missing := [f"{MODELS[name]}.z" for name in wanted if name not in found]:
        raise InputError(
            f"{wsj0}: has no {' or '.join(missing)}, which WSJ0 keeps in wsj0/doc/lng_modl/base_lm "
            "on disc 11-13.1. Give the folder with all the discs as --wsj0-dir."
        )
    return found


def language_models(files: Mapping[str, Path]) -> dict[str, LanguageModel]:
    return {name: read_language_model(path) for name, path in files.items()}


def write_corpus(
    folder: Path,
    splits: Mapping[str, Sequence[corpus.Utterance]],
    dictionary: Lexicon,
    models: Mapping[str, LanguageModel],
) -> None:
    """As ``corpus.write_corpus``. Training words that have no pronunciation share one model."""
    said = [word for utterance in splits["train"] for word in utterance.words]
    needed = set(said).union(*(model.vocabulary for model in models.values())) - {UNKNOWN}
    known = {word.replace("\\", ""): variants for word, variants in dictionary.entries.items()}
    lexicon = Lexicon({word: found for word in needed if (found := pronunciations(word, known))})
    unknown = [word for word in said if word not in lexicon.entries]
    if len(unknown) > _MAX_UNKNOWN * len(said):
        raise InputError(
            f"the lexicon lacks {len(unknown)} of {len(said)} training words, such as "
            f"{some(sorted(set(unknown)))}. Give CMUdict or BEEP as --lexicon."
        )
    train, lexicon = corpus.with_unknown_words(splits["train"], lexicon)
    corpus.write_corpus(folder, {**splits, "train": train}, lexicon, models)


def held_out(
    train: Sequence[corpus.Utterance], vocabulary: Collection[str]
) -> tuple[list[corpus.Utterance], list[corpus.Utterance]]:
    """Training and dev sets, for a copy without development speakers.

    Training sentences are not limited to 5,000 words, so the half that fits them best is taken.
    """
    speakers = {utterance.speaker for utterance in train}
    chosen = corpus.hold_out(speakers, max(1, len(speakers) // 25))
    log.warning("no development set was found, so it is taken from %s", some(sorted(chosen)))
    dev = [u for u in train if u.speaker in chosen]
    dev.sort(key=lambda u: sum(word not in vocabulary for word in u.words))
    return [u for u in train if u.speaker not in chosen], dev[: (len(dev) + 1) // 2]
