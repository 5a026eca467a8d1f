"""Time robust-stream's streams against the whole recording, on one thread.

.venv/bin/python benchmarks/streams.py LibriSpeech/test-clean
"""

import sys
from pathlib import Path

# This file's folder must not hide the package of the same name.
sys.path[0] = str(Path(__file__).parents[1])

import time
from collections.abc import Callable, Sequence
from functools import partial

import click
import numpy as np

import frontends
from benchmarks.subjects import RATE, utterances_of
from frontbench.cli.common import FOLDER, run
from frontbench.engine.jobs import single_threaded
from frontbench.report.document import Table, markdown_table
from frontends.streams import Stream

PIECES_MS = (10, 20, 160, 1000)
Way = Callable[[np.ndarray], np.ndarray]


def streamed(new_stream: Callable[[], Stream], size: int, samples: np.ndarray) -> np.ndarray:
    stream = new_stream()
    pieces = (samples[start : start + size] for start in range(0, len(samples), size))
    return np.concatenate([*map(stream.accept, pieces), stream.finish()])


def best_seconds(ways: Sequence[Way], signals: list[np.ndarray], rounds: int) -> np.ndarray:
    """Each way's sum of its best time for each signal. They take turns on every signal."""
    seconds = np.empty((rounds, len(signals), len(ways)))
    for number, signal, way in np.ndindex(seconds.shape):
        start = time.process_time()
        ways[way](signals[signal])
        seconds[number, signal, way] = time.process_time() - start
    return seconds.min(axis=0).sum(axis=0)


def table_row(
    whole: Way, new_stream: Callable[[], Stream], signals: list[np.ndarray], rounds: int
) -> list[str]:
    ways = [partial(streamed, new_stream, length * RATE // 1000) for length in PIECES_MS]
    unit, *seconds = best_seconds([whole, *ways], signals, rounds)
    difference = max(np.abs(way(own) - whole(own)).max() for way in ways for own in signals)
    speed = sum(map(len, signals)) / RATE / unit
    return [f"{speed:.0f}", *(f"{own / unit:.1f}" for own in seconds), f"{difference:.0e}"]


@click.command()
@click.argument("speech", type=FOLDER)
@click.option("--utterances", type=click.IntRange(min=1), default=20, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=5, show_default=True)
def benchmark(speech: Path, utterances: int, rounds: int) -> None:
    """Time the streams on 16 kHz audio files, taken evenly from those below SPEECH."""
    signals, made = utterances_of(speech, utterances), frontends.create("robust-stream")
    uses = {
        "stream()": (made.extract, made.stream),
        "enhance_stream()": (made.enhance, partial(made.enhance_stream, RATE)),
    }
    with single_threaded():
        rows = [
            [name, *table_row(partial(whole, sampling_rate=RATE), new_stream, signals, rounds)]
            for name, (whole, new_stream) in uses.items()
        ]
    pieces = [f"{length} ms / whole" for length in PIECES_MS]
    header = ["stream", "whole: x real time", *pieces, "largest difference"]
    click.echo(markdown_table(Table(header, rows)))


if __name__ == "__main__":
    run(benchmark)
