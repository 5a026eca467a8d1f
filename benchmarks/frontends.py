"""Time every front-end beside its peers, on one thread.

.venv/bin/python benchmarks/frontends.py LibriSpeech/test-clean
"""

import sys
from pathlib import Path

# This file's folder must not hide the package of the same name.
sys.path[0] = str(Path(__file__).parents[1])

import multiprocessing
import subprocess
import time
from collections.abc import Sequence

import click
import numpy as np

from benchmarks.subjects import (
    RATE,
    SHORT_ONLY,
    UNIT,
    Subject,
    all_names,
    as_input,
    subject,
    utterances_of,
)
from frontbench.cli.common import FOLDER, run, split_list
from frontbench.engine.jobs import single_threaded
from frontbench.report.document import Table, markdown_table


def warm_seconds(names: Sequence[str], signals: list[np.ndarray], rounds: int) -> dict[str, float]:
    """The best round of each. They take turns, so that all meet the same state of the machine."""
    extractors, best = {name: subject(name) for name in names}, dict.fromkeys(names, np.inf)
    for number in range(rounds):
        for name, extract in extractors.items():
            if number and best[name] > 5:
                continue
            inputs = [as_input(name, samples) for samples in signals]
            extract(inputs[0])
            start = time.process_time()
            for samples in inputs:
                extract(samples)
            best[name] = min(best[name], time.process_time() - start)
    return best


def cold_and_long(name: str, signals: list[np.ndarray], minutes: float) -> list[str]:
    """In a new process: the first call, and then one long recording.

    That has its time a second over that of the utterances, and what it adds to the memory.
    """
    with single_threaded():
        start = time.perf_counter()
        extract = subject(name)
        extract(as_input(name, signals[0]))
        cells = [f"{time.perf_counter() - start:.2f}"]
        if name in SHORT_ONLY:
            return [*cells, "-", "-"]
        before = pace(extract, signals)
        recording = np.resize(np.hstack(signals), int(60 * minutes * RATE))
        held = megabytes("VmRSS")
        long = pace(extract, [recording])
        short = (before + pace(extract, signals)) / 2
    return [*cells, f"{long / short:.2f}", f"{megabytes('VmHWM') - held:.0f}"]


def pace(extract: Subject, signals: list[np.ndarray]) -> float:
    """Seconds a sample."""
    start = time.process_time()
    for samples in signals:
        extract(samples)
    return (time.process_time() - start) / sum(map(len, signals))


def megabytes(field: str) -> float:
    """This process's present memory is ``VmRSS``, and its peak ``VmHWM``."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6


def import_seconds() -> float:
    code = "import lhotse, time; t = time.time(); import frontends; print(time.time() - t)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(3))


@click.command()
@click.argument("speech", type=FOLDER)
@click.option(
    "--frontends", "chosen", default="", help="Comma-separated.  [default: all, and peers]"
)
@click.option("--utterances", type=click.IntRange(min=1), default=20, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=5, show_default=True)
@click.option(
    "--minutes", type=float, default=60, help="Of the long recording; 0 skips all cold runs."
)
def benchmark(speech: Path, chosen: str, utterances: int, rounds: int, minutes: float) -> None:
    """Time the front-ends on 16 kHz audio files, taken evenly from those below SPEECH."""
    signals = utterances_of(speech, utterances)
    names = [UNIT, *split_list(chosen)] if chosen else all_names()
    with single_threaded():
        seconds = warm_seconds(names, signals, rounds)
    duration = sum(map(len, signals)) / RATE
    header = ["front-end", "time / Fbank's", "x real time"]
    rows = [[n, f"{t / seconds[UNIT]:.2f}", f"{duration / t:.0f}"] for n, t in seconds.items()]
    if minutes:
        header += ["first call (s)", f"{minutes:g} min: slowdown", f"{minutes:g} min: MB added"]
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            rows = [[*row, *pool.apply(cold_and_long, (row[0], signals, minutes))] for row in rows]
        click.echo(f"import frontends adds {import_seconds():.2f} s to import lhotse.\n")
    click.echo(markdown_table(Table(header, rows)))


if __name__ == "__main__":
    run(benchmark)
