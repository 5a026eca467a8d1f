"""The Free Spoken Digit Dataset (Jackson and others, CC BY-SA 4.0), joined into digit strings.

Its recordings are single digits at 8 kHz with the silence trimmed. Pauses are put back as noise
with the spectrum and level of the speaker's own quietest moments. Each fold tests on a third of
the speakers. Its dev set is a tenth of the training speakers' strings, as there are few speakers.
"""

import re
from functools import partial
from pathlib import Path

import click
import numpy as np
import scipy.signal

from frontbase.errors import InputError
from frontbench.cli.common import FOLDER, run
from frontbench.data import corpus
from frontbench.data.language.arpa import LanguageModel
from frontbench.data.language.number_words import DIGITS, number_lexicon
from frontbench.data.preparers.converting import AudioStore, read_any
from frontbench.engine.seeding import stream
from frontbench.io import audio, download
from frontbench.io.fingerprint import stamp_files
from frontends.dsp.resampling import resample

REPOSITORY = "https://github.com/Jakobovski/free-spoken-digit-dataset"
COMMIT = "26eb9aaf76e81b692f806f9140c2d2777410d7a1"
RATE, FOLDS = 8000, 3
_FRAME, _QUIET_SHARE, _FADE = 128, 0.03, 40


def background_filter(signals: list[np.ndarray]) -> np.ndarray:
    """Shapes white noise of unit power like the quietest frames that are not digital silence."""
    frames = np.vstack([x[: len(x) // _FRAME * _FRAME].reshape(-1, _FRAME) for x in signals])
    frames = frames[frames.std(axis=1) > 0]
    quiet = frames[
        np.argsort(frames.std(axis=1), kind="stable")[: 1 + int(_QUIET_SHARE * len(frames))]
    ]
    magnitudes = np.sqrt(scipy.signal.periodogram(quiet, window="hann")[1].mean(axis=0) / 2)
    return scipy.signal.firwin2(_FRAME + 1, np.linspace(0, 1, len(magnitudes)), magnitudes)


def joined(
    digits: list[np.ndarray], background: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The digits, faded into 0.2 to 0.4 s of pause at the ends and up to 0.15 s between them."""
    gaps = rng.integers(0, int(0.15 * RATE), len(digits) + 1)
    gaps[[0, -1]] = rng.integers(int(0.2 * RATE), int(0.4 * RATE), 2)
    white = rng.standard_normal(gaps.sum() + sum(map(len, digits)))
    samples, start = scipy.signal.oaconvolve(white, background, "same"), 0
    for gap, digit in zip(gaps, digits, strict=False):
        part = samples[start + gap : start + gap + len(digit)]
        part += scipy.signal.windows.tukey(len(digit), 2 * _FADE / len(digit)) * (
            digit - digit.mean() - part
        )
        start += gap + len(digit)
    return samples.clip(-1, 1)


def strings(speaker: str, files: list[Path], store: AudioStore) -> list[corpus.Utterance]:
    """Every recording once, in strings of three to seven."""
    rng = stream(0, "fsdd", speaker)
    signals = [resample(*read_any(path, None), RATE) for path in files]
    background, order = background_filter(signals), rng.permutation(len(files)).tolist()
    found: list[corpus.Utterance] = []
    while order:
        size = rng.integers(3, 8)
        chosen, order = order[:size], order[size:]
        samples = joined([signals[index] for index in chosen], background, rng)
        recording = store.write(speaker, f"{speaker}-{len(found):03d}", samples)
        found.append(
            corpus.Utterance(recording, speaker, [DIGITS[int(files[i].name[0])] for i in chosen])
        )
    return found


def write_fold(speakers: dict[str, list[Path]], fold: int, home: Path, folder: Path) -> None:
    splits: dict[str, list[corpus.Utterance]] = {split: [] for split in corpus.SPLITS}
    for index, speaker in enumerate(sorted(speakers)):
        own = strings(speaker, speakers[speaker], AudioStore(home, folder, RATE))
        for number, utterance in enumerate(own):
            splits["test" if index % FOLDS == fold else "train" if number % 10 else "dev"].append(
                utterance
            )
    corpus.write_corpus(
        folder, splits, number_lexicon(DIGITS), {"lm": LanguageModel.uniform(DIGITS)}
    )


@click.group()
def main() -> None:
    """Fetch or prepare the Free Spoken Digit Dataset."""


@main.command("download")
@click.argument("corpus_dir", type=FOLDER)
@click.option("--mirror", help="An address that serves the archive, in place of the public one.")
def download_corpus(corpus_dir: Path, mirror: str | None) -> None:
    """Create CORPUS_DIR, from the archive beside it if that is already there."""
    download.fetch_folder(
        [f"{REPOSITORY}/archive/{COMMIT}.tar.gz"],
        f"free-spoken-digit-dataset-{COMMIT}/recordings",
        corpus_dir,
        title="FSDD",
        remedy="pass --corpus-dir with a clone",
        mirror=mirror,
    )


@main.command()
@click.argument("corpus_dir", type=FOLDER)
@click.argument("exp_dir", type=FOLDER)
def prepare(corpus_dir: Path, exp_dir: Path) -> None:
    """Write a corpus for each fold to EXP_DIR/fold1/data and so on."""
    speakers: dict[str, list[Path]] = {}
    for path in audio.find_files(corpus_dir, (".wav",)):
        if match := re.fullmatch(r"\d_([a-z]+)_\d+", path.stem.lower()):
            speakers.setdefault(match[1], []).append(path)
    if len(speakers) < FOLDS:
        raise InputError(
            f"{corpus_dir}: files such as 7_theo_12.wav were found for {len(speakers)} speakers, "
            f"and {FOLDS} are needed. Give the Free Spoken Digit Dataset as --corpus-dir."
        )
    sources = {speaker: stamp_files(files) for speaker, files in speakers.items()}
    for fold in range(FOLDS):
        root = exp_dir / f"fold{fold + 1}"
        corpus.prepare_corpus(
            root, sources, partial(write_fold, speakers, fold, corpus.corpus_step(root).path)
        )


if __name__ == "__main__":
    run(main)
