"""CMU AN4: people spelling names and giving addresses, dates and numbers, at 16 kHz.

It has 948 training utterances by 74 speakers and 130 test utterances by 10 others, a lexicon and
a flat unigram model, all free for any use under the notice in the corpus's LICENSE. There is no
official development set, so one training speaker in seven is held out.

The WAV, SPHERE and big-endian raw distributions are all accepted.
"""

import re
from functools import partial
from pathlib import Path

import click

from frontbase.errors import InputError, some
from frontbase.textfile import numbered_lines, read_bytes, read_text
from frontbench.cli.common import FOLDER, run
from frontbench.data import corpus
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.lexicon import Lexicon
from frontbench.data.preparers.converting import AudioStore
from frontbench.io import audio, download
from frontbench.io.fingerprint import digest, stamp_files

RATE = 16000
ARCHIVE = "an4_sphere.tar.gz"
SITES = (
    "https://dldata-public.s3.us-east-2.amazonaws.com",
    "https://huggingface.co/datasets/espnet/an4/resolve/main",
    "http://www.speech.cs.cmu.edu/databases/an4",
)
CHECKSUM = "sha256:a0525579493735d32b60fb6fa5975dd0eaacde087b0a4eeb7f13b7ef33077b12"
SPEAKERS_PER_DEV_SPEAKER = 7


@click.group()
def main() -> None:
    """Fetch and prepare CMU AN4."""


@main.command("download")
@click.argument("corpus_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archive, in place of the public ones.")
def download_an4(corpus_dir: Path, mirror: str | None) -> None:
    """Create CORPUS_DIR, from the archive beside it if that is already there."""
    download.fetch_folder(
        [f"{site}/{ARCHIVE}" for site in SITES],
        "an4",
        corpus_dir,
        title="AN4",
        remedy="pass --corpus-dir with an unpacked copy",
        checksum=CHECKSUM,
        mirror=mirror,
    )


@main.command("prepare")
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
@click.option("--sampling-rate", type=click.IntRange(4000, RATE), default=RATE)
def prepare_an4(corpus_dir: Path, exp_dir: Path, sampling_rate: int) -> None:
    """Write manifests, lexicon and language model to EXP_DIR/data."""
    root = find_root(corpus_dir)
    files = audio.find_files(root / "wav", (".wav", ".sph", ".raw"))
    texts = [transcription(root, "train"), transcription(root, "test"), root / "etc" / "an4.dic"]
    sources = {
        "rate": str(sampling_rate),
        "audio": stamp_files(files),
        "text": digest([digest(read_bytes(path)) for path in [*texts, language_model(root)]]),
    }
    home = corpus.corpus_step(exp_dir).path
    corpus.prepare_corpus(exp_dir, sources, partial(write_an4, root, files, sampling_rate, home))


def find_root(corpus_dir: Path) -> Path:
    for root in (corpus_dir, corpus_dir / "an4"):
        if (root / "etc").is_dir() and (root / "wav").is_dir():
            return root
    raise InputError(
        f"{corpus_dir}: AN4's etc/ and wav/ are not there. Give their folder as --corpus-dir, or "
        "leave that option out and run from stage 0 to download the corpus."
    )


def transcription(root: Path, part: str) -> Path:
    return root / "etc" / f"an4_{part}.transcription"


def language_model(root: Path) -> Path:
    renamed = root / "etc" / "an4.ug.lm"
    return renamed if renamed.exists() else root / "etc" / "an4.lm"


def read_transcription(path: Path) -> dict[str, list[str]]:
    """The words of each file stem, from lines of ``<s> GO NINE </s> (an999-fzzz-b)``."""
    found = {}
    for number, line in numbered_lines(read_text(path)):
        match = re.fullmatch(r"(.*)\(\s*(\w+-\w+-\w+)\s*\)", line)
        if not match or match[2].lower() in found:
            raise InputError(
                f"{path}:{number}: expected 'WORDS (file-name)' with a new name, not {line!r}. "
                "Correct the line."
            )
        found[match[2].lower()] = [w for w in match[1].upper().split() if w not in ("<S>", "</S>")]
    return found


def write_an4(root: Path, files: list[Path], rate: int, home: Path, folder: Path) -> None:
    by_stem, parts = {file.stem.lower(): file for file in files}, {}
    for part in ("train", "test"):
        words = read_transcription(transcription(root, part))
        if missing := [stem for stem in words if stem not in by_stem]:
            raise InputError(
                f"{root / 'wav'}: no audio for {some(missing)}. Copy the corpus again."
            )
        stems = {"{1}-{0}-{2}".format(*stem.split("-")): stem for stem in words}
        chosen = {name: by_stem[stem] for name, stem in stems.items()}
        parts[part] = [
            corpus.Utterance(recording, name.split("-")[0], words[stems[name]])
            for name, recording in AudioStore(home, folder, rate)
            .recordings(part, chosen, RATE)
            .items()
        ]
    speakers = {u.speaker for u in parts["train"]}
    held_out = corpus.hold_out(speakers, max(1, len(speakers) // SPEAKERS_PER_DEV_SPEAKER))
    splits = {
        "train": [u for u in parts["train"] if u.speaker not in held_out],
        "dev": [u for u in parts["train"] if u.speaker in held_out],
        "test": parts["test"],
    }
    lexicon = Lexicon.read(root / "etc" / "an4.dic")
    corpus.write_corpus(folder, splits, lexicon, {"lm": LanguageModel.read(language_model(root))})


if __name__ == "__main__":
    run(main)
