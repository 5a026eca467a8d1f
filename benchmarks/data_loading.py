"""Time an epoch of icefall's training data by each route of docs/icefall.md, on one thread.

.venv/bin/python benchmarks/data_loading.py LibriSpeech/test-clean NOISES
"""

import sys
from pathlib import Path

# This file's folder must not hide the package of the same name.
sys.path[0] = str(Path(__file__).parents[1])

import tempfile
import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import click
import numpy as np
from lhotse import CutSet, Fbank, LilcomChunkyWriter, load_manifest_lazy
from lhotse.dataset import CutMix, DynamicBucketingSampler, K2SpeechRecognitionDataset
from lhotse.dataset.input_strategies import OnTheFlyFeatures

import frontends
from benchmarks.subjects import RATE
from frontbench.cli import frontbench
from frontbench.cli.common import FOLDER, run
from frontbench.data.problems import Problems
from frontbench.data.readers.cuts import read_cuts
from frontbench.engine.jobs import single_threaded
from frontbench.report.document import Table, markdown_table

#: icefall cuts MUSAN into windows of this many seconds.
WINDOW = 10
#: Fewer than icefall's 30, which so few utterances would not fill.
BUCKETS = 2


class Route(NamedTuple):
    name: str
    manifest: Path
    dataset: K2SpeechRecognitionDataset

    def cost(self) -> float:
        """Processor seconds for each second of speech in an epoch."""
        start, cuts = time.process_time(), load_manifest_lazy(self.manifest)
        speech = 0.0
        for batch in DynamicBucketingSampler(cuts, max_duration=200, num_buckets=BUCKETS):
            self.dataset[batch]
            speech += sum(cut.duration for cut in batch)
        return (time.process_time() - start) / speech


def with_fbank(cuts: CutSet, manifest: Path) -> CutSet:
    storage = manifest.with_suffix(".lca")
    stored = cuts.compute_and_store_features(Fbank(), storage, storage_type=LilcomChunkyWriter)
    stored.to_file(manifest)
    return stored


def store_copies(manifest: Path, noises: Path, folder: Path) -> float:
    """Returns the processor seconds taken."""
    arguments = ["icefall", "robust-v2", manifest, folder, "--noise", noises, "--nj", 1]
    start = time.process_time()
    frontbench.main([str(own) for own in arguments], standalone_mode=False)
    return time.process_time() - start


def routes(usual: Path, copies: Path, noises: CutSet) -> list[Route]:
    """The first is icefall's default."""
    # icefall pads to the longest cut, which adds little with its 30 buckets, but much with ours.
    mixer = CutMix(noises, snr=(10, 20), p=0.5, pad_to_longest=False)
    mixing = partial(K2SpeechRecognitionDataset, cut_transforms=[mixer])
    robust = frontends.create("robust-v2", output="fbank", num_filters=80)
    return [
        Route("Stored Fbank, CutMix", usual, mixing()),
        Route("Stored robust-v2, noisy copies", copies, K2SpeechRecognitionDataset()),
        Route("Fbank on the fly, CutMix", usual, mixing(input_strategy=OnTheFlyFeatures(Fbank()))),
        Route(
            "robust-v2 on the fly, CutMix",
            usual,
            mixing(input_strategy=OnTheFlyFeatures(robust)),
        ),
    ]


def table(timed: Sequence[Route], rounds: int) -> Table:
    """The routes take turns, and each one's median round counts, since ``CutMix`` draws anew."""
    costs = np.median([[route.cost() for route in timed] for _ in range(rounds)], axis=0)
    rows = [
        [route.name, f"{cost / costs[0]:.2f}", f"{1 / cost:.0f}"]
        for route, cost in zip(timed, costs, strict=True)
    ]
    return Table(["Route", "Time / the first's", "x real time"], rows)


@click.command()
@click.argument("speech", type=FOLDER)
@click.argument("noise", type=FOLDER)
@click.option("--utterances", type=click.IntRange(min=BUCKETS), default=60, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=3, show_default=True)
def benchmark(speech: Path, noise: Path, utterances: int, rounds: int) -> None:
    """Time utterances taken evenly from SPEECH, at 16 kHz and with transcripts, in NOISE."""
    problems = Problems()
    every, noises = read_cuts(speech, problems), read_cuts(noise, problems, channel=0)
    problems.refuse()
    cuts = CutSet.from_cuts(every[:: max(len(every) // utterances, 1)][:utterances])
    windows = CutSet.from_cuts(noises).resample(RATE).cut_into_windows(WINDOW)
    with tempfile.TemporaryDirectory() as scratch, single_threaded():
        usual, musan = Path(scratch, "cuts_train.jsonl.gz"), Path(scratch, "musan_cuts.jsonl.gz")
        with_fbank(cuts, usual)
        with_fbank(CutSet.from_cuts(cut for cut in windows if cut.duration > WINDOW / 2), musan)
        spent = store_copies(usual, musan, Path(scratch, "robust"))
        timed = routes(
            usual, Path(scratch, "robust", usual.name), CutSet.from_file(musan).to_eager()
        )
        click.echo(markdown_table(table(timed, rounds)))
    stored = 2 * sum(cut.duration for cut in cuts)
    click.echo(f"Storing {stored:.0f} s, clean and noisy, ran at {stored / spent:.0f} x real time.")


if __name__ == "__main__":
    run(benchmark)
