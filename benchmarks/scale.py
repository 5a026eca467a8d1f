"""How training's time and memory grow with its data.

.venv/bin/python benchmarks/scale.py exp/an4
"""

import sys
from pathlib import Path

# This file's folder must not hide the package `frontends`.
sys.path[0] = str(Path(__file__).parents[1])

import multiprocessing
import resource
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import click
import numpy as np

from frontbench.backends.hybrid.frames import FrameLabels
from frontbench.backends.hybrid.gmm.model import GmmModel
from frontbench.backends.hybrid.nnet.dnn_training import train_dnn
from frontbench.backends.hybrid.store import LABELS, Store
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.engine.seeding import stream
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.noise.sets import TRAIN


def measured(title: str, work: Callable[[], object]) -> None:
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


class Repeated(dict[str, np.ndarray]):
    """Stored features under any number of names: ``3/key`` is ``key``."""

    def __init__(self, features: Mapping[str, np.ndarray]) -> None:
        self._features = features

    def __missing__(self, key: str) -> np.ndarray:
        return self._features[key.partition("/")[2]]


@click.command()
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
    run(growth)
