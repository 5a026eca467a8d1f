"""Speech that is not LibriSpeech, for a pretrained recogniser: transcripts and audio.

Mozilla's Common Voice (CC0) has volunteers at their own microphones, in many languages. English
also takes the test half of speechocean762 (OpenSLR 101, CC BY 4.0), whose speakers are children
and adults with Mandarin as their first language.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
from librispeech import SIZE, choose

from frontbase.errors import InputError
from frontbase.textfile import numbered_lines, read_text
from frontbench.cli.common import FOLDER, run
from frontbench.data import corpus
from frontbench.data.preparers.converting import AudioStore, read_any
from frontbench.data.problems import Problems
from frontbench.data.readers.kaldi import read_table
from frontbench.io import download
from frontbench.io.fingerprint import digest, stamp_files
from frontends.dsp.resampling import resample

RATE = 16000
#: Common Voice's own site needs an account. This is the Omnilingo project's sample of release 6.1.
SAMPLE = "rsample-100-cv-corpus-6.1-2020-12-11"
COMMIT = "6785f863fec9770151abfe50a5e3e3787fd20ba2"
SPEECHOCEAN_URL = "https://www.openslr.org/resources/101/speechocean762.tar.gz"
COMMON_VOICE, SPEECHOCEAN = "cv", "so"
_TITLES = {COMMON_VOICE: "Common Voice", SPEECHOCEAN: "speechocean762"}
#: One in so many of each corpus's speakers is for development.
_DEV_EVERY = 4


class Clip(NamedTuple):
    """An utterance whose audio has not been opened. Its speaker starts with its corpus's code."""

    file: Path
    speaker: str
    words: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.speaker}-{self.file.stem}"


@click.group()
def main() -> None:
    """Fetch and prepare Common Voice and speechocean762."""


@main.command("common-voice")
@click.argument("corpus_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archive, in place of the public one.")
def download_common_voice(corpus_dir: Path, mirror: str | None) -> None:
    """Create CORPUS_DIR, from the archive beside it if that is already there."""
    download.fetch_folder(
        [f"https://github.com/omnilingo/{SAMPLE}/archive/{COMMIT}.tar.gz"],
        f"{SAMPLE}-{COMMIT}",
        corpus_dir,
        title="the sample of Common Voice",
        remedy="pass --corpus-dir with any release of Common Voice",
        mirror=mirror,
    )


@main.command("speechocean")
@click.argument("corpus_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archive, in place of OpenSLR.")
def download_speechocean(corpus_dir: Path, mirror: str | None) -> None:
    """Create CORPUS_DIR, from the archive beside it if that is already there."""
    download.fetch_folder(
        [SPEECHOCEAN_URL],
        "speechocean762",
        corpus_dir,
        title="speechocean762",
        remedy="pass --speechocean-dir with a copy",
        mirror=mirror,
    )


@main.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--language", required=True, help="A folder of CORPUS_DIR, such as en.")
@click.option("--speechocean-dir", type=FOLDER, help="Half of each set comes from it, or more.")
@click.option("--dev-words", type=SIZE, required=True, help="The size of the development set.")
@click.option("--test-words", type=SIZE, required=True, help="The size of the test set.")
def prepare(
    corpus_dir: Path,
    exp_dir: Path,
    language: str,
    speechocean_dir: Path | None,
    dev_words: int,
    test_words: int,
) -> None:
    """Write manifests and 16 kHz audio to EXP_DIR/data."""
    corpora = [read_common_voice(corpus_dir / language)]
    corpora += [read_speechocean(speechocean_dir)] if speechocean_dir else []
    sets = subsets(corpora, {"dev": dev_words, "test": test_words})
    sources = {
        "audio": stamp_files(clip.file for own in sets.values() for clip in own),
        "text": digest({split: [(c.name, c.words) for c in own] for split, own in sets.items()}),
    }
    write = partial(write_sets, sets, corpus.corpus_step(exp_dir).path)
    corpus.prepare_corpus(exp_dir, sources, write)


def read_common_voice(folder: Path) -> list[Clip]:
    table = folder / "validated.tsv"
    if not table.is_file():
        raise InputError(f"{table}: no such file. Give Common Voice's folder as --corpus-dir.")
    rows = [(number, line.split("\t")) for number, line in numbered_lines(read_text(table))]
    names = rows[0][1] if rows else []
    clips = []
    for number, cells in rows[1:]:
        row = dict(zip(names, cells, strict=False))
        if not row.keys() >= {"client_id", "path", "sentence"}:
            raise InputError(
                f"{table}:{number}: lacks client_id, path or sentence. Copy the corpus again."
            )
        speaker = f"{COMMON_VOICE}-{row['client_id'][:12]}"
        clips.append(Clip(folder / "clips" / row["path"], speaker, tuple(row["sentence"].split())))
    return clips


def read_speechocean(folder: Path) -> list[Clip]:
    """Its test half."""
    test, problems = folder / "test", Problems()
    files, speakers, texts = (
        {key: value for key, (_, value) in read_table(test / name, problems).items()}
        for name in ("wav.scp", "utt2spk", "text")
    )
    problems.refuse()
    if not (files and files.keys() == speakers.keys() == texts.keys()):
        raise InputError(
            f"{test}: wav.scp, utt2spk and text are missing, or list other utterances. Give a "
            "whole copy of speechocean762 as --speechocean-dir."
        )
    return [
        Clip(folder / files[key], f"{SPEECHOCEAN}-{speakers[key]}", tuple(texts[key].split()))
        for key in files
    ]


def subsets(corpora: Sequence[Sequence[Clip]], words: Mapping[str, int]) -> dict[str, list[Clip]]:
    """The corpora share each set's ``words`` equally. What one lacks, the next makes up."""
    sets: dict[str, list[Clip]] = {split: [] for split in words}
    for index, clips in enumerate(corpora):
        speakers = {clip.speaker for clip in clips}
        dev = set(sorted(speakers)[::_DEV_EVERY])
        for split, own in {"dev": dev, "test": speakers - dev}.items():
            share = (words[split] - count_words(sets[split])) // (len(corpora) - index)
            sets[split] += choose([clip for clip in clips if clip.speaker in own], share)
    return sets


def count_words(clips: Sequence[Clip]) -> int:
    return sum(len(clip.words) for clip in clips)


def write_sets(sets: Mapping[str, Sequence[Clip]], home: Path, folder: Path) -> None:
    store = AudioStore(home, folder, RATE)

    def utterance(split: str, clip: Clip) -> corpus.Utterance:
        samples = resample(*read_any(clip.file, None), RATE)
        # Decoded MP3 overshoots full scale.
        samples = samples / max(1, abs(samples).max())
        return corpus.Utterance(store.write(split, clip.name, samples), clip.speaker, clip.words)

    splits = {split: [utterance(split, clip) for clip in own] for split, own in sets.items()}
    corpus.write_splits(folder, splits)
    corpus.add_note(
        folder,
        f"Each test set has {describe(sets['test'])}. Tuning has {describe(sets['dev'])}, none of "
        "whom is in the test.",
    )


def describe(clips: Sequence[Clip]) -> str:
    parts = []
    for code, title in _TITLES.items():
        if own := [clip for clip in clips if clip.speaker.startswith(code)]:
            speakers = {clip.speaker for clip in own}
            parts.append(f"{count_words(own):,} words of {title} by {len(speakers)} speakers")
    return ", and ".join(parts)


if __name__ == "__main__":
    run(main)
