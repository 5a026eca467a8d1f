"""The back-end at the size of a 5,000-word task, without the corpus.

.venv/bin/python benchmarks/scale.py vocabulary exp/scale
.venv/bin/python benchmarks/scale.py growth exp/an4
"""

import sys
from pathlib import Path

# This file's folder must not hide the package `frontends`.
sys.path[0] = str(Path(__file__).parents[1])

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import click
import numpy as np

from frontbench.backends.hybrid.dnn_training import train_dnn
from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm import GmmModel
from frontbench.backends.hybrid.store import LABELS, Store
from frontbench.cli.common import FOLDER, run
from frontbench.data import corpus
from frontbench.data.demo import RATE, record
from frontbench.data.language.ngrams import witten_bell
from frontbench.data.language.words import CMUDICT, read_lexicon
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.engine.workers import Workers
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.experiment.runner import Run
from frontbench.io import audio
from frontbench.noise.sets import TRAIN
from frontbench.scoring.errors import Errors

WORDS, SENTENCES, SUCCESSORS = 5000, 135_000, 60
SIZES = {"train": 1200, "dev": 20, "test": 100}
CONFIG = ExperimentConfig.from_dict(
    {
        "alignment": {
            "monophone": {"gaussians": 500, "iterations": 10, "realign": [1, 2, 3, 5, 7]},
            "tree": {"pdfs": 2000, "min_frames": 50},
            "triphone": {"gaussians": 4000, "iterations": 6, "realign": []},
        },
        "dnn": {"epochs": 4},
        "tuning": {"dnn_weights": [7.5], "penalties": [0]},
    }
)


def measured(title: str, work: Callable[[], object]) -> float:
    """Do the work in a process of its own, and print its time and peak memory."""

    def child() -> None:
        with single_threaded():
            work()
        click.echo(f"{title}: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")

    start, process = time.monotonic(), multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    if process.exitcode:
        raise click.ClickException(f"{title} failed.")
    click.echo(f"{title}: {time.monotonic() - start:.1f} s")
    return time.monotonic() - start


def sentences(vocabulary: list[str], rng: np.random.Generator) -> Iterator[list[str]]:
    """From a Markov chain: a word has its own likely successors, but any word may follow."""
    successors = rng.integers(len(vocabulary), size=(len(vocabulary), SUCCESSORS))
    while True:
        indices = [rng.integers(len(vocabulary))]
        for draw in rng.random(rng.integers(4, 11)):
            usual = successors[indices[-1], int(SUCCESSORS * draw**3)]
            indices.append(usual if rng.random() < 0.97 else rng.integers(len(vocabulary)))
        yield [vocabulary[index] for index in indices]


def write_task(home: Path, folder: Path) -> None:
    """Random CMUdict words in eSpeak NG voices. No spoken sentence is in the model's text."""
    rng, lexicon = stream(0, "scale"), read_lexicon(CMUDICT)
    short = [word for word in lexicon.entries if word.isalpha() and 3 <= len(word) <= 8]
    vocabulary = rng.choice(short, WORDS, replace=False).tolist()
    text, splits = sentences(vocabulary, rng), dict[str, list[corpus.Utterance]]()
    model = witten_bell((next(text) for _ in range(SENTENCES)), vocabulary, order=3)
    click.echo(f"n-grams of each order: {[len(order) for order in model.ngrams]}")
    for split, count in SIZES.items():
        for number in range(count):
            words, voice, name = next(text), f"m{1 + number % 4}", f"{split}{number}.wav"
            samples = record(words, f"en-us+{voice}", rng)
            audio.write_audio(folder / name, samples, RATE, subtype="PCM_16")
            recording = audio.describe(name, home / name, RATE, len(samples))
            splits.setdefault(split, []).append(corpus.Utterance(recording, voice, words))
    corpus.write_corpus(folder, splits, lexicon.restricted_to(vocabulary), {"lm": model})


@click.group()
def scale() -> None:
    """Each step runs on one core."""


@scale.command()
@click.argument("exp_dir", type=FOLDER)
def vocabulary(exp_dir: Path) -> None:
    """Train, build HCLG and decode in the new folder EXP_DIR."""
    write = partial(write_task, corpus.corpus_step(exp_dir).path)
    measured("stage 1", partial(corpus.prepare_corpus, exp_dir, {}, write))
    task, experiment = Run([CONFIG], exp_dir, exp_dir, ""), Experiment(exp_dir, CONFIG)

    def stage(number: int) -> None:
        next(stage for stage in task.stages() if stage.number == number).run(Workers())

    seconds = [measured(f"stage {number}", partial(stage, number)) for number in (3, 4, 5, 6)][-1]
    (system,), (test,), said = (
        experiment.systems,
        experiment.test_sets,
        experiment.transcripts("test"),
    )
    heard = experiment.hypotheses(system, test)
    click.echo(Errors.count(list(said.values()), [heard[key] for key in said]).kaldi_line())
    duration = sum(cut.duration for cut in experiment.cuts(test))
    click.echo(f"stage 6, with loading and tuning, took {seconds / duration:.3f} of real time")


class Repeated(dict[str, np.ndarray]):
    """Stored features under any number of names: ``3/key`` is ``key``."""

    def __init__(self, features: Mapping[str, np.ndarray]) -> None:
        self._features = features

    def __missing__(self, key: str) -> np.ndarray:
        return self._features[key.partition("/")[2]]


@scale.command()
@click.argument("exp_dir", type=FOLDER)
def growth(exp_dir: Path) -> None:
    """One pass over 1.4 and 14 hours: the an4 recipe's training set in EXP_DIR, repeated."""
    experiment = Experiment(exp_dir, ExperimentConfig())
    store = Store(experiment)
    features = Repeated(store.inputs(store.aligner, TRAIN))
    aligned = list(FrameLabels.load(store.alignment_step().path / LABELS).pdfs.items())
    pdfs, config = store.tree().num_pdfs, replace(experiment.config.dnn, epochs=1)

    def train(backend: str, hours: float) -> None:
        count = round(hours * 360_000 / np.mean([len(own) for _, own in aligned]))
        picks = (aligned[number % len(aligned)] for number in range(count))
        labels = {f"{number}/{key}": own.copy() for number, (key, own) in enumerate(picks)}
        if backend == "dnn":
            train_dnn("", features, labels, pdfs, config, 0, "cpu")
        else:
            pairs = ((features[key], own) for key, own in labels.items())
            GmmModel.flat(pdfs, 39).reestimated(pairs, 0, stream(0, "gmm"))

    for backend in ("gmm", "dnn"):
        for hours in (1.4, 14):
            measured(f"{backend}, {hours} hours", partial(train, backend, hours))


if __name__ == "__main__":
    run(scale)
