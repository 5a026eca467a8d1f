"""Stage 1 for a user's own data: check everything, and write it as a prepared corpus."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from frontbase.errors import InputError
from frontbase.textfile import OTHER_ENCODING
from frontbench.data import corpus
from frontbench.data.entries import Entry, Remarks, audio_files, check_channels, fingerprints
from frontbench.data.language import characters
from frontbench.data.language.words import split_words
from frontbench.data.level import active_level
from frontbench.data.preparers.user_language import LanguageOptions, UserLanguage
from frontbench.data.problems import Problems, warn_of_skipped
from frontbench.data.readers.reading import read_entries
from frontbench.io import audio
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.io.paths import check_listable, file_name

MIN_SECONDS, MAX_SECONDS = 0.05, 600


class Share(NamedTuple):
    """How much is held out for tuning: a ``fraction``, but not many more than ``utterances``.

    Attributes:
        speakers: From this many on, whole speakers are held out.
    """

    fraction: float
    utterances: int
    speakers: int


_FROM_TRAINING = Share(fraction=0.1, utterances=300, speakers=5)
_FROM_TEST = Share(fraction=0.25, utterances=150, speakers=2)
#: Cross-validated tuning hears at most so many test utterances.
TUNING_UTTERANCES = 100
_NO_TRANSCRIPT = "<untranscribed>"
_USE_ALL = "add robust-array to --frontends, which hears them all"


@dataclass(frozen=True)
class UserData:
    """What ``frontbench compare`` was given.

    Attributes:
        splits: ``train``, ``test`` and perhaps ``dev``.
        needs_levels: Whether noise will be added, for which test audio must not be silent.
        keeps_channels: Whether an array's front-end will hear it. All microphones are then kept,
            with ``channel`` as the first.
    """

    splits: dict[str, Path]
    lexicon: str | None
    language_model: Path | None
    channel: int | None
    skip_bad: bool
    needs_levels: bool
    # The representation is fingerprinted, and stored folders know only the fields above.
    language_options: LanguageOptions = field(default_factory=LanguageOptions, repr=False)
    keeps_channels: bool = field(default=False, repr=False)

    @cached_property
    def _listing(self) -> tuple[dict[str, list[Entry]], Problems]:
        problems = Problems()
        read = partial(read_entries, problems=problems, as_arrays=self.keeps_channels)
        return {split: read(path) for split, path in self.splits.items()}, problems

    @cached_property
    def _language(self) -> UserLanguage:
        return UserLanguage(
            texts=self._texts("train"),
            lexicon_source=self.lexicon,
            model_file=self.language_model,
            options=self.language_options,
        )

    def _texts(self, *splits: str) -> list[str]:
        return [entry.text or "" for split in splits for entry in self._listing[0].get(split, [])]

    def usual_rate(self) -> int:
        """8 kHz if most of the first split's audio is under 16 kHz, and otherwise 16 kHz."""
        votes: Counter[int] = Counter()
        entries = next(iter(self._listing[0].values()))
        for entry in entries[:: 1 + len(entries) // 20]:
            with Problems().noting(entry.label):  # They are reported with all the others.
                votes[16000 if entry.shape()[2] >= 16000 else 8000] += 1
        return 8000 if votes[8000] > votes[16000] else 16000

    def has_array(self) -> bool:
        """Whether any test utterance has several channels."""
        return _has_array(self._listing[0]["test"])

    def inputs(self) -> list[Path]:
        """The lists of utterances, and their audio files."""
        entries = [entry for split in self._listing[0].values() for entry in split]
        return [*self.splits.values(), *audio_files(entries)]

    def prepare(self, exp_dir: Path, rate: int) -> None:
        listing, problems = self._listing
        files = [Path(name) for name in (self.lexicon, self.language_model) if name]
        sources = {split: digest(fingerprints(entries)) for split, entries in listing.items()}
        sources |= {"options": digest([repr(self), rate, problems]), "files": stamp_files(files)}
        if encoding := OTHER_ENCODING.get():
            sources["encoding"] = encoding
        if self.keeps_channels and any(map(_has_array, listing.values())):
            sources["channels"] = "all"
        sources |= self._language_sources()
        home = corpus.corpus_step(exp_dir).path
        corpus.prepare_corpus(exp_dir, sources, partial(self._write, rate, home))
        warn_of_skipped(home)

    def _language_sources(self) -> dict[str, str]:
        has_options = self.language_options != LanguageOptions()
        if has_options or self._language.was_misread(self._texts("dev", "test")):
            return {"language": digest(asdict(self.language_options))}
        return {}

    def _write(self, rate: int, home: Path, folder: Path) -> None:
        language = self._language
        language.load()
        language.announce_case(self._texts("dev", "test"))
        splits = self._utterances(language.tokens, rate, home, folder)
        if "dev" not in splits:
            splits["train"], splits["dev"] = held_out(splits["train"], "training", _FROM_TRAINING)
        language.write_corpus(folder, splits)

    def _utterances(
        self, tokens: Callable[[str], list[str]], rate: int, home: Path, folder: Path
    ) -> dict[str, list[corpus.Utterance]]:
        """Of each split, with their audio checked and copied to ``folder``."""
        check_listable(home)
        listing, problems = self._listing[0], Problems(self._listing[1])
        remarks = Remarks()
        splits: dict[str, list[corpus.Utterance]] = {split: [] for split in listing}
        for split, entries in listing.items():
            (folder / "audio" / split).mkdir(parents=True)
            needs_level = self.needs_levels and split == "test"
            for entry in tqdm(by_source(entries), f"checking {split}", disable=None, leave=False):
                with problems.noting(entry.label):
                    words = tokens(self._text(entry, split))
                    samples = self._samples(entry, rate, remarks, needs_level=needs_level)
                    file = Path("audio", split, file_name(entry.id))
                    audio.write_audio(folder / file, samples, rate, subtype="FLOAT")
                    channels, length = samples.shape
                    recording = audio.describe(entry.id, home / file, rate, length, channels)
                    splits[split].append(
                        corpus.Utterance(recording, entry.speaker or entry.id, words)
                    )
        remarks.warn(rate)
        problems.settle(self.skip_bad, folder)
        return splits

    def _text(self, entry: Entry, split: str) -> str:
        if entry.text is None:
            raise InputError("has no transcript. Add one; it may be empty.")
        return entry.text

    def _samples(
        self, entry: Entry, rate: int, remarks: Remarks, *, needs_level: bool
    ) -> np.ndarray:
        """(channels, N)."""
        channels, length, own_rate = entry.shape()
        channel = (self.channel or 0) if self.keeps_channels else self.channel
        check_channels(channels, channel, wants_several=False, otherwise=_USE_ALL)
        if not MIN_SECONDS <= length / own_rate <= MAX_SECONDS:
            raise InputError(
                f"lasts {length / own_rate:g} s, and utterances must last {MIN_SECONDS} to "
                f"{MAX_SECONDS} s. Remove it, or give its segments."
            )
        samples = remarks.load(entry, rate, None if self.keeps_channels else channel)
        if len(samples) > 1:
            samples = np.roll(samples, -(channel or 0), axis=0)
        if needs_level and active_level(samples[0], rate) == -np.inf:
            raise InputError("is silent, so no noise can be added at an SNR. Remove it.")
        return np.asarray(samples)


@dataclass(frozen=True)
class EvaluationData(UserData):
    """For a pretrained recogniser: no lexicon or language model, and transcripts as written.

    Attributes:
        needs_dev: Whether anything is tuned. If so, and none is given, it comes out of ``test``.
        is_cross_validated: Whether those utterances then stay in ``test`` too.
    """

    needs_dev: bool = True
    is_cross_validated: bool = field(default=False, repr=False)

    @cached_property
    def is_transcribed(self) -> bool:
        """Whether any test utterance has a transcript. If so, all must."""
        return any(own.text is not None or own.doubt for own in self._listing[0]["test"])

    def _text(self, entry: Entry, split: str) -> str:
        if split == "test" and not self.is_transcribed:
            return _NO_TRANSCRIPT
        return super()._text(entry, split)

    def _language_sources(self) -> dict[str, str]:
        """And whatever else the representation leaves out."""
        found = {"cross-validated": self.is_cross_validated, "sample": self._is_sample}
        return {name: "yes" for name, applies in found.items() if applies}

    @property
    def _is_sample(self) -> bool:
        entries = self._listing[0]["test"]
        return any(own.fields.get(corpus.SAMPLE_COLUMN) == corpus.SAMPLE_MARK for own in entries)

    def _write(self, rate: int, home: Path, folder: Path) -> None:
        splits = self._utterances(str.split, rate, home, folder)
        if self._is_sample:
            corpus.add_note(folder, corpus.SAMPLE_NOTE)
        lacks_dev = self.needs_dev and self.is_transcribed and "dev" not in splits
        if lacks_dev and self.is_cross_validated:
            step = -(-len(splits["test"]) // TUNING_UTTERANCES)
            splits["dev"] = sorted(splits["test"], key=lambda u: u.recording.id)[::step]
            corpus.add_note(folder, _cross_validation_note(splits["dev"]))
        elif lacks_dev:
            splits["test"], splits["dev"] = held_out(splits["test"], "test", _FROM_TEST)
            corpus.add_note(folder, _held_out_note(splits["dev"], splits["test"]))
        text = " ".join(word for utterance in splits["test"] for word in utterance.words)
        tokens = split_words(text, by_character=True)
        if unspaced := sum(characters.is_unspaced(token[0]) for token in tokens):
            corpus.note_characters(folder, unspaced / len(tokens))
        corpus.write_splits(folder, splits)


def _has_array(entries: Sequence[Entry]) -> bool:
    for entry in by_source(entries):
        with Problems().noting(entry.label):  # They are reported with all the others.
            if entry.shape()[0] > 1:
                return True
    return False


def _cross_validation_note(dev: list[corpus.Utterance]) -> str:
    left_out = "its speaker" if 1 < len({u.speaker for u in dev}) < len(dev) else "it"
    return (
        f"Strengths were tuned on {len(dev)} of the test utterances by cross-validation: each "
        f"utterance is scored at a strength that was chosen without {left_out}."
    )


def _held_out_note(dev: list[corpus.Utterance], test: list[corpus.Utterance]) -> str:
    note = f"{len(dev)} utterances were held out for tuning, and are not scored."
    are_unnamed = all(u.speaker == u.recording.id for u in dev)
    if are_unnamed or {u.speaker for u in dev} & {u.speaker for u in test}:
        return f"{note} The data names fewer than two speakers, so the test may have theirs too."
    return f"{note} Their speakers are not in the test."


def by_source(entries: Sequence[Entry]) -> list[Entry]:
    """Each recording's segments together, so that a piped one runs once."""
    return sorted(entries, key=lambda entry: getattr(entry.source, "text", ""))


def held_out(
    utterances: list[corpus.Utterance], split: str, share: Share
) -> tuple[list[corpus.Utterance], ...]:
    """The rest and the development set: whole speakers if there are enough, or else utterances."""
    is_by_speaker = len({utterance.speaker for utterance in utterances}) >= share.speakers
    owners = [u.speaker if is_by_speaker else u.recording.id for u in utterances]
    if len(set(owners)) < 2:
        raise InputError(f"the {split} set has fewer than two usable utterances. Give more.")
    fraction = min(share.fraction, share.utterances / len(utterances))
    chosen = corpus.hold_out(set(owners), max(1, round(fraction * len(set(owners)))))
    pairs = list(zip(utterances, owners, strict=True))
    return tuple(
        [u for u, owner in pairs if (owner in chosen) == is_dev] for is_dev in (False, True)
    )
