"""LibriSpeech (OpenSLR 12 and 31, CC BY 4.0) as a closed 5,000-word task, in the manner of WSJ0.

Training is on Mini LibriSpeech's train-clean-5, or on larger sets. Of test-clean's 40 speakers, 20
are for testing and 8 for development; the other 12 only add text to the language model, as novels
do. The FLAC files are used where they are.
"""

import logging
import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

import click
import novels
from novels import Words

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.cli.common import FOLDER, PATH, jobs_option, run, split_list
from frontbench.data import corpus
from frontbench.data.language import english
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.lexicon import UNKNOWN, Lexicon
from frontbench.data.language.ngrams import kneser_ney
from frontbench.data.language.pruning import pruned
from frontbench.data.language.words import CMUDICT, read_language_model, read_lexicon
from frontbench.io import audio, download
from frontbench.io.fingerprint import digest, stamp_files

log = logging.getLogger("frontbench")

RATE = 16000
SITE = "https://www.openslr.org/resources"
TRAIN, TEST = "train-clean-5", "test-clean"
#: OpenSLR's number for each part, and the checksum that it publishes.
ARCHIVES = {
    TRAIN: (31, "md5:5df7d4e78065366204ca6845bb08f490"),
    TEST: (12, "md5:32fa31d27d2e1cad72775fee3f4849a9"),
}
SIZES = {TRAIN: 1519, TEST: 2620}
#: Utterances are added to a set until it has more words than this.
WORDS = {"dev": 2000, "test": 5000}
SIZE = click.IntRange(1)
VOCABULARY_SIZE = 5000
#: Two readings of a book are cut at different places, so this many words in a row mark a repeat.
SHARED_RUN = 8
#: Of the unigram. Among tenths, this gives the lowest perplexity on the development set.
UNIFORM_SHARE = 0.2
#: The same with books, and the pruning that keeps the graph to a minute or two.
BOOKS_SHARE, BOOKS_PRUNING = 0.05, 3e-7
#: A book may share this many stock phrases with speakers who do not read it.
CHANCE_MATCHES = 2


@dataclass(frozen=True)
class Reading:
    """An utterance whose audio has not been opened."""

    file: Path
    speaker: int
    words: tuple[str, ...]

    def utterance(self) -> corpus.Utterance:
        recording = audio.probe(self.file.stem, self.file)
        if (recording.num_channels, recording.sampling_rate) != (1, RATE):
            raise InputError(f"{self.file}: is not mono at {RATE} Hz. Copy the corpus again.")
        return corpus.Utterance(recording, str(self.speaker), self.words)


@click.group()
def main() -> None:
    """Fetch and prepare LibriSpeech."""


@main.command("download")
@click.argument("corpus_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archives, in place of OpenSLR.")
def download_librispeech(corpus_dir: Path, mirror: str | None) -> None:
    """Put train-clean-5 and test-clean in CORPUS_DIR, unless they are already below it."""
    for part, (number, checksum) in ARCHIVES.items():
        if find_part(corpus_dir, part):
            continue
        archive = corpus_dir / f"{part}.tar.gz"
        urls = [f"{SITE}/{number}/{archive.name}"]
        try:
            download.fetch(urls, archive, checksum=checksum, mirror=mirror)
        except InputError as error:
            raise InputError(
                f"{part} could not be downloaded. {error}, or pass --corpus-dir with a copy."
            ) from None
        download.unpack(archive, f"LibriSpeech/{part}", corpus_dir / part)


@main.command("prepare")
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--test-dir", type=FOLDER, help="Where test-clean is.  [default: CORPUS_DIR]")
@click.option("--train-sets", default=TRAIN, show_default=True, help="Comma-separated.")
@click.option("--text-dir", type=FOLDER, help="Books as .txt files, for the language model.")
@click.option("--lm", type=PATH, help="An ARPA file, in place of the closed 5,000-word trigram.")
@click.option("--lm-prune", type=click.FloatRange(0, 1), default=0.0, help="Such as 1e-7.")
@click.option("--lexicon", default=CMUDICT, show_default=True, help="Or a file.")
@click.option("--dev-words", type=SIZE, default=WORDS["dev"], show_default=True)
@click.option("--test-words", type=SIZE, default=WORDS["test"], show_default=True)
@jobs_option
def prepare_librispeech(
    corpus_dir: Path,
    exp_dir: Path,
    test_dir: Path | None,
    train_sets: str,
    text_dir: Path | None,
    lm: Path | None,
    lm_prune: float,
    lexicon: str,
    dev_words: int,
    test_words: int,
    nj: int,
) -> None:
    """Write manifests, lexicon and language model to EXP_DIR/data."""
    parts = split_list(train_sets)
    if not parts or TEST in parts:
        raise InputError(f"--train-sets must name sets other than {TEST}, such as {TRAIN}.")
    if lm and text_dir:
        raise InputError("--lm is a finished model, and --text-dir makes one. Give one of them.")
    # The small set is a part of train-clean-100, so an utterance may be listed twice.
    by_name = {r.file.stem: r for part in parts for r in read_part(corpus_dir, part)}
    train = [by_name[name] for name in sorted(by_name)]
    held_out = read_part(test_dir or corpus_dir, TEST)
    dictionary = read_lexicon(lexicon)
    sources = {
        "audio": stamp_files(r.file for r in [*train, *held_out]),
        "text": digest([[r.words for r in [*train, *held_out]], dictionary.entries]),
        "lm": digest([stamp_files([lm] if lm else []), lm_prune]),
    }
    if books := novels.find_books(text_dir) if text_dir else []:
        sources["books"] = stamp_files(books)
    words = {"dev": dev_words, "test": test_words}
    if words != WORDS:
        sources["words"] = digest(words)
    write = partial(
        write_task, train=train, held_out=held_out, words=words, dictionary=dictionary, nj=nj
    )
    corpus.prepare_corpus(exp_dir, sources, partial(write, books=books, lm=lm, prune=lm_prune))


def find_part(root: Path, part: str) -> Path | None:
    """The nearest folder of this name that holds speakers: ``root``, or up to three levels down."""
    levels = (sorted(root.glob("*/" * depth + part)) for depth in range(3))
    folders = [root] if root.resolve().name == part else []
    folders += [folder for level in levels for folder in level]
    return next((folder for folder in folders if any(folder.glob("*/*/*.trans.txt"))), None)


def read_part(root: Path, part: str) -> list[Reading]:
    folder = find_part(root, part)
    if folder is None:
        raise InputError(
            f"{root}: has no {part}/ with speakers in it. Unpack {part}.tar.gz there, or give its "
            f"folder as {'--test-dir' if part == TEST else '--corpus-dir'}."
        )
    readings = []
    for path in sorted(folder.glob("*/*/[0-9]*.trans.txt")):
        for number, line in numbered_lines(read_text(path)):
            name, *words = line.split()
            file = path.with_name(f"{name}.flac") if re.fullmatch(r"\d+-\d+-\d+", name) else None
            if file is None or not file.is_file():
                raise InputError(f"{path}:{number}: {name} has no audio. Copy the corpus again.")
            readings.append(Reading(file, int(name.split("-")[0]), tuple(words)))
    if part in SIZES:
        corpus.check_count(str(folder), len(readings), SIZES[part], is_partial=True)
    return readings


def split_speakers(speakers: Collection[int]) -> dict[str, list[int]]:
    """Every second speaker is for testing, and two in five of the others for development."""
    ordered = sorted(speakers)
    dev = [speaker for index, speaker in enumerate(ordered[1::2]) if index % 5 in (0, 2)]
    return {"dev": dev, "test": ordered[::2]}


class Spoken(Protocol):
    @property
    def file(self) -> Path: ...
    @property
    def speaker(self) -> Hashable: ...
    @property
    def words(self) -> Sequence[str]: ...


AnySpoken = TypeVar("AnySpoken", bound=Spoken)


def choose(readings: Sequence[AnySpoken], num_words: int) -> list[AnySpoken]:
    """Just over ``num_words`` words, always adding to the speaker who has the fewest so far.

    A speaker's utterances are taken in the order of a hash of their names.
    """
    said: Counter[Hashable] = Counter()
    queue = []
    for reading in sorted(readings, key=lambda r: digest(r.file.stem)):
        queue.append((said[reading.speaker], reading))
        said[reading.speaker] += len(reading.words)
    chosen = []
    total = 0
    for _, reading in sorted(queue, key=lambda item: item[0]):
        if total > num_words:
            break
        chosen.append(reading)
        total += len(reading.words)
    return chosen


def runs(words: Words) -> Iterator[Words]:
    """Each ``SHARED_RUN`` words in a row, or all of them if they are fewer."""
    if len(words) < SHARED_RUN:
        return iter([words])
    return zip(*(words[start:] for start in range(SHARED_RUN)), strict=False)


def unshared(text: Iterable[Words], barred: set[Words]) -> list[Words]:
    """The passages that have none of the ``barred`` runs."""
    return [words for words in text if barred.isdisjoint(runs(words))]


def unshared_books(books: Iterable[Path], barred: set[Words]) -> list[Words]:
    """Their unshared passages. A book that shares several is being read, so none of it is taken."""
    text = []
    for book in books:
        whole = list(novels.passages(read_text(book)))
        kept = unshared(whole, barred)
        if len(whole) - len(kept) > CHANCE_MATCHES:
            log.info("%s is left out: a development or test speaker reads from it", book.name)
        else:
            text += kept
    return text


def closed_vocabulary(text: Iterable[Words], required: set[str], dictionary: Lexicon) -> set[str]:
    """The ``required`` words, filled up with the text's most frequent pronounceable ones."""
    counts = Counter(word for words in text for word in words)
    others = pronounced(counts.keys() - required, dictionary).entries
    ranked = sorted(others, key=lambda word: (-counts[word], digest(word)))
    return required.union(ranked[: max(0, VOCABULARY_SIZE - len(required))])


def closed_trigram(
    readings: Sequence[Reading],
    books: Sequence[Path],
    speakers: Collection[int],
    required: set[str],
    dictionary: Lexicon,
) -> tuple[LanguageModel, str]:
    """A model of what ``speakers`` do not read, and its origin. The books add no words."""
    barred = {run for r in readings if r.speaker in speakers for run in runs(r.words)}
    text = unshared((r.words for r in readings), barred)
    vocabulary = closed_vocabulary(text, required, dictionary)
    if books:
        text += unshared_books(books, barred)
        model = kneser_ney(text, vocabulary, order=3, uniform_share=BOOKS_SHARE, min_count=2)
        model = pruned(model, BOOKS_PRUNING)
    else:
        model = kneser_ney(text, vocabulary, order=3, uniform_share=UNIFORM_SHARE)
    return model, (
        f"is a {'pruned ' if books else ''}Kneser-Ney trigram from {sum(map(len, text)):,} words "
        "that no development or test speaker reads, with a closed vocabulary"
    )


def pronounced(words: Collection[str], dictionary: Lexicon) -> Lexicon:
    """Those of the words that the dictionary has, or whose parts it has."""
    known = dictionary.entries
    found = {w: english.pronunciations(w, known) or english.inflected(w, known) for w in words}
    return Lexicon({word: variants for word, variants in found.items() if variants})


def write_task(
    folder: Path,
    *,
    train: Sequence[Reading],
    held_out: Sequence[Reading],
    words: Mapping[str, int],
    dictionary: Lexicon,
    books: Sequence[Path],
    lm: Path | None,
    prune: float,
    nj: int,
) -> None:
    speakers = split_speakers({r.speaker for r in held_out})
    covered = [r for r in held_out if all(word in dictionary.entries for word in r.words)]
    sets = {
        split: choose([r for r in covered if r.speaker in own], words[split])
        for split, own in speakers.items()
    }
    required = {word for readings in sets.values() for r in readings for word in r.words}
    if lm:
        model = read_language_model(lm)
        origin = f"is `{lm.name}`"
    else:
        scored = {*speakers["dev"], *speakers["test"]}
        model, origin = closed_trigram([*train, *held_out], books, scored, required, dictionary)
    model = pruned(model, prune)
    with ThreadPoolExecutor(nj) as pool:
        splits = {
            split: list(pool.map(Reading.utterance, readings))
            for split, readings in {"train": train, **sets}.items()
        }
    lexicon = pronounced(model.vocabulary.union(*(r.words for r in train)) - {UNKNOWN}, dictionary)
    model = model.restricted_to(lexicon.entries)
    splits["train"], lexicon = corpus.with_unknown_words(splits["train"], lexicon)
    if prune:
        origin += f", pruned at {prune:g}"
    corpus.write_corpus(folder, splits, lexicon, {"lm": model})
    notes = describe(splits, model, origin)
    log.info("%s", notes)
    corpus.add_note(folder, notes)


def describe(
    splits: Mapping[str, Sequence[corpus.Utterance]], model: LanguageModel, origin: str
) -> str:
    def size(split: str) -> str:
        utterances = splits[split]
        return (
            f"{len(utterances):,} utterances ({sum(len(u.words) for u in utterances):,} words, "
            f"{len({u.speaker for u in utterances}):,} speakers)"
        )

    hours = sum(u.recording.duration for u in splits["train"]) / 3600
    unknown = sum(u.words.count(UNKNOWN) for u in splits["train"])
    dev, test = (model.perplexity(u.words for u in splits[split]) for split in ("dev", "test"))
    return (
        f"Training uses {size('train')} of LibriSpeech, {hours:.1f} hours in all; {unknown:,} "
        "words without a pronunciation are trained as spoken noise. The development set has "
        f"{size('dev')} and each test set {size('test')}, chosen from those of {TEST} that the "
        f"dictionary covers. The language model {origin}. It has {len(model.vocabulary):,} words, "
        f"and a perplexity of {dev:.0f} on the development set and {test:.0f} on the test set."
    )


if __name__ == "__main__":
    run(main)
