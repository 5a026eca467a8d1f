"""A prepared corpus: the folder that a preparer in ``local/`` writes and every stage reads."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lhotse import CutSet, MonoCut, Recording, SupervisionSegment, fastcopy

from frontbase.errors import InputError, some
from frontbench.data.language import characters
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.lexicon import SPOKEN_NOISE, UNKNOWN, Lexicon
from frontbench.engine import logs
from frontbench.engine.jobs import Job, run_jobs
from frontbench.engine.steps import Step, exclusive

log = logging.getLogger(__name__)

#: Acoustic models learn from ``train``; ``dev`` is for tuning and ``test`` for reporting.
SPLITS = ("train", "dev", "test")
LEXICON = "lexicon.txt"
#: A Markdown paragraph about the corpus, which the report prints.
NOTES = "notes.txt"
#: This file is there if the tokens of the transcripts are characters, not words.
BY_CHARACTER = "by_character.txt"
#: How a table says that its utterances are those on which systems disagreed, and what that means.
SAMPLE_COLUMN, SAMPLE_MARK = "sampled_by", "disagreement"
SAMPLE_NOTE = (
    "These utterances were chosen because the systems disagree on them. They show which system is "
    "better, but not the error rate of the whole data, nor the size of the gain."
)


@dataclass(frozen=True)
class Utterance:
    recording: Recording
    speaker: str
    words: Sequence[str]

    def to_cut(self) -> MonoCut:
        name = self.recording.id
        cut, text = self.recording.to_cut(), " ".join(self.words)
        supervision = SupervisionSegment(
            name, name, 0, self.recording.duration, cut.channel, text, speaker=self.speaker
        )
        return fastcopy(cut, supervisions=[supervision])


def corpus_step(exp_dir: Path) -> Step:
    return Step(exp_dir / "data", "Run stage 1")


def prepare_corpus(exp_dir: Path, sources: Mapping[str, str], make: Callable[[Path], None]) -> None:
    """Stage 1: have ``make`` call :func:`write_corpus`, unless ``sources`` are as last time.

    ``sources`` holds fingerprints of everything that the preparer reads.
    """
    with exclusive(exp_dir), logs.stage(exp_dir, 1, "preparing the corpus"):
        run_jobs("corpus", [Job(replace(corpus_step(exp_dir), sources=sources), make)])


def manifest_name(split: str) -> str:
    return f"cuts_{split}.jsonl.gz"


def error_rate_name(exp_dir: Path) -> str:
    """What the error rate over the corpus's tokens is called: "WER" or "CER"."""
    return "CER" if (corpus_step(exp_dir).path / BY_CHARACTER).exists() else "WER"


def add_note(folder: Path, sentences: str) -> None:
    with (folder / NOTES).open("a", encoding="utf-8") as file:
        file.write(f"{sentences}\n")


def note_characters(folder: Path, share: float) -> None:
    """Say that ``share`` of the test tokens are characters. If most are, the corpus has a CER."""
    note = "Scripts without spaces are modelled and scored by character."
    if share < 1:
        note += f" Characters are {share:.1%} of the test tokens; other scripts count by word."
    log.info("%s", note)
    add_note(folder, note)
    if share >= 0.5:
        (folder / BY_CHARACTER).write_text(f"{note}\n", encoding="utf-8")


def as_text(exp_dir: Path, tokens: Sequence[str]) -> str:
    """Recognised tokens as they are written: words with spaces, and characters without."""
    return characters.joined(tokens) if error_rate_name(exp_dir) == "CER" else " ".join(tokens)


def hold_out(speakers: Collection[str], count: int) -> set[str]:
    """``count`` speakers, evenly spaced in sorted order, so that no seed is involved."""
    ordered = sorted(speakers)
    return {ordered[(2 * index + 1) * len(ordered) // (2 * count)] for index in range(count)}


def check_count(what: str, found: int, expected: int, is_partial: bool) -> None:
    """Refuse an incomplete copy. With ``is_partial``, or where a size is not certain, only warn."""
    if found != expected:
        message = f"{what} should have {expected} utterances, but has {found}"
        if not is_partial:
            raise InputError(
                f"{message}. Copy the corpus again, or pass --partial to use it as it is."
            )
        log.warning("%s", message)


def with_unknown_words(
    train: Sequence[Utterance], lexicon: Lexicon
) -> tuple[list[Utterance], Lexicon]:
    """Put ``<UNK>`` for the words that the lexicon lacks, and give it a spoken-noise phone."""
    known = lexicon.entries
    unknown = [word for utterance in train for word in utterance.words if word not in known]
    if not unknown:
        return list(train), lexicon
    log.warning(
        "%d of %d training words, in %d of %d utterances, have no pronunciation and are trained "
        "as %s: %s",
        len(unknown),
        sum(len(u.words) for u in train),
        sum(any(word not in known for word in u.words) for u in train),
        len(train),
        UNKNOWN,
        some(sorted(set(unknown))),
    )
    train = [replace(u, words=[w if w in known else UNKNOWN for w in u.words]) for u in train]
    return train, Lexicon({UNKNOWN: [(SPOKEN_NOISE,)], **known})


def write_corpus(
    folder: Path,
    splits: Mapping[str, Sequence[Utterance]],
    lexicon: Lexicon,
    language_models: Mapping[str, LanguageModel],
) -> None:
    """Check that the parts fit together, and write them.

    Args:
        splits: Those of :data:`SPLITS`, and any that the corpus supplies already mixed, such as
            ``train_multi`` or ``test_car_5to15dB``. These reuse their split's utterance ids.
        language_models: By name; a config's default is ``lm``.
    """
    write_splits(folder, splits)
    lexicon.check_covers({u.recording.id: u.words for u in splits["train"]})
    lexicon.write(folder / LEXICON)
    for name, language_model in language_models.items():
        usable = _usable(language_model, lexicon)
        usable.write(folder / f"{name}.arpa")
        model = f"the {name}" if len(language_models) > 1 else "the language model"
        _note_unrecognisable(folder, splits, usable.vocabulary, model)


def write_splits(folder: Path, splits: Mapping[str, Sequence[Utterance]]) -> None:
    """The manifests and transcripts, which are all that a pretrained recogniser needs."""
    for split in splits:
        _check_split(split, splits[split])
        utterances = sorted(splits[split], key=lambda utterance: utterance.recording.id)
        CutSet.from_cuts(u.to_cut() for u in utterances).to_file(folder / manifest_name(split))
        if split in SPLITS:
            _write_table(folder / f"{split}.text", {u.recording.id: u.words for u in utterances})
            speakers = {u.recording.id: [u.speaker] for u in utterances}
            _write_table(folder / f"{split}.utt2spk", speakers)
        log.info(
            "%s: %d utterances, %d speakers, %.1f minutes",
            *(split, len(utterances), len({u.speaker for u in utterances})),
            sum(u.recording.duration for u in utterances) / 60,
        )


def _usable(language_model: LanguageModel, lexicon: Lexicon) -> LanguageModel:
    usable = language_model.restricted_to(lexicon.entries.keys() - {UNKNOWN})
    if not usable.vocabulary:
        raise InputError(
            "the language model and the lexicon have no word in common. Check their letter case."
        )
    if dropped := sorted(language_model.vocabulary - usable.vocabulary):
        log.info("left out of the language model, having no pronunciation: %s", some(dropped))
    return usable


def _note_unrecognisable(
    folder: Path, splits: Mapping[str, Sequence[Utterance]], vocabulary: set[str], model: str
) -> None:
    """Such words are errors for every front-end alike, so the report says how many there are."""
    tokens = "characters" if (folder / BY_CHARACTER).exists() else "words"
    for split in SPLITS[1:]:
        said = [word for utterance in splits[split] for word in utterance.words]
        if unknown := [word for word in said if word not in vocabulary]:
            note = (
                f"The recogniser can never output {len(unknown) / len(said):.1%} of the {split} "
                f"{tokens} ({len(unknown):,} of {len(said):,}), which {model} or the lexicon lacks"
            )
            commonest = [word for word, _ in Counter(unknown).most_common()]
            log.warning("%s: %s", note, some(commonest))
            if split == "test":
                add_note(folder, f"{note}.")


def _check_split(split: str, utterances: Sequence[Utterance]) -> None:
    if not any(utterance.words for utterance in utterances):
        raise InputError(f"the {split} set has no words. Check the corpus's transcripts.")
    seen: set[str] = set()
    for recording in (utterance.recording for utterance in utterances):
        if recording.id in seen or len(recording.id.split()) != 1:
            raise InputError(
                f"{split} utterance id {recording.id!r} is repeated or holds a space. Rename it."
            )
        seen.add(recording.id)


def load_cuts(step: Step, name: str) -> list[MonoCut]:
    """A step's manifest. Audio that the step wrote is found even if the folder has moved."""
    home = step.home
    cuts = list(CutSet.from_file(step.path / name))
    for source in (source for cut in cuts for source in cut.recording.sources):
        if source.type == "file" and Path(source.source).is_relative_to(home):
            source.source = str(step.path / Path(source.source).relative_to(home))
    return cuts


def _write_table(path: Path, rows: Mapping[str, Sequence[str]]) -> None:
    path.write_text("".join(" ".join([k, *v]) + "\n" for k, v in rows.items()), encoding="utf-8")


def read_table(exp_dir: Path, split: str, kind: str) -> dict[str, list[str]]:
    """A split's ``text`` or ``utt2spk``, which load much faster than its manifest."""
    text = (corpus_step(exp_dir).path / f"{split}.{kind}").read_text(encoding="utf-8")
    return {key: fields for key, *fields in map(str.split, text.splitlines())}
