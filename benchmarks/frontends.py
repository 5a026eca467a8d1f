"""Time every front-end beside its peers, on one thread.

.venv/bin/python benchmarks/frontends.py AN4/wav/an4test_clstk
"""

import sys
from pathlib import Path

# This file's folder must not hide the package of the same name.
sys.path[0] = str(Path(__file__).parents[1])

import multiprocessing
import resource
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import partial

import click
import numpy as np

import frontends
from frontbench.cli.common import FOLDER, run, split_list
from frontbench.engine.jobs import single_threaded
from frontbench.io import audio, folders
from frontbench.report.document import Table, markdown_table
from frontends.config import MelConfig
from frontends.couvreur.model import SubbandModel
from frontends.dsp.cepstra import dct_matrix

RATE, UNIT = 16000, "Lhotse Fbank"
PEERS = (UNIT, "Lhotse Mfcc", "kaldi-native-fbank", "spafe pncc")
MICROPHONES = {"subband-ica": 2, "sector-activity": 8}
Extract = Callable[[np.ndarray], object]


def native_fbank(samples: np.ndarray) -> object:
    import kaldi_native_fbank

    fbank = kaldi_native_fbank.OnlineFbank(kaldi_native_fbank.FbankOptions())
    fbank.accept_waveform(RATE, samples)
    return [fbank.get_frame(index) for index in range(fbank.num_frames_ready)]


def paper_sized_model() -> SubbandModel:
    """Couvreur's network: 9 frames of 13 features, 600 units, 33 phones. Untrained is as slow."""
    rng = np.random.default_rng(0)
    layers = [0.1 * rng.standard_normal(shape, np.float32) for shape in ((118, 600), (601, 99))]
    basis, phones = dct_matrix(24)[:13].T.astype(np.float32), np.eye(33, dtype=np.float32)
    return SubbandModel(
        MelConfig().analysis, "cmn", 0, True, basis, np.arange(-4, 5), phones.repeat(3, 0), layers
    )


def extractor(name: str) -> Extract:
    if name == "kaldi-native-fbank":
        return native_fbank
    if name == "spafe pncc":
        from spafe.features.pncc import pncc

        return partial(pncc, fs=RATE)
    made = frontends.create({UNIT: "kaldi-fbank", "Lhotse Mfcc": "kaldi-mfcc"}.get(name, name))
    if name == "subband-ica":
        made._model = paper_sized_model()
    return partial(made.extract, sampling_rate=RATE)


def as_input(name: str, samples: np.ndarray) -> np.ndarray:
    """Each microphone of an array hears the utterance, and itself reversed as the noise."""
    if name not in MICROPHONES:
        return samples
    delays = range(MICROPHONES[name])
    return np.stack([np.roll(samples, k) + np.roll(samples[::-1], -k) / (1 + k) for k in delays])


def warm_seconds(names: Sequence[str], signals: list[np.ndarray], rounds: int) -> dict[str, float]:
    """The best round of each. They take turns, so that all meet the same state of the machine."""
    extractors, best = {name: extractor(name) for name in names}, dict.fromkeys(names, np.inf)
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
    """In a new process: the first call, then one long recording and the process's peak memory."""
    with single_threaded():
        start = time.perf_counter()
        extract = extractor(name)
        extract(as_input(name, signals[0]))
        cells = [f"{time.perf_counter() - start:.2f}"]
        if name in MICROPHONES or name == "spafe pncc":
            return [*cells, "-", "-"]
        samples, start = (
            np.resize(np.hstack(signals), int(60 * minutes * RATE)),
            time.process_time(),
        )
        extract(samples)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [*cells, f"{60 * minutes / (time.process_time() - start):.0f}", f"{peak:.0f}"]


def import_seconds() -> float:
    code = "import lhotse, time; t = time.time(); import frontends; print(time.time() - t)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(3))


@click.command()
@click.argument("speech", type=FOLDER)
@click.option(
    "--frontends", "chosen", default="", help="Comma-separated.  [default: all, and peers]"
)
@click.option("--rounds", type=click.IntRange(min=1), default=5, show_default=True)
@click.option(
    "--minutes", type=float, default=60, help="Of the long recording; 0 skips all cold runs."
)
def benchmark(speech: Path, chosen: str, rounds: int, minutes: float) -> None:
    """Time the front-ends on the 16 kHz audio files below SPEECH."""
    signals = [audio.read_audio(path)[0][0] for _, path in folders.named_files(speech)]
    names = [UNIT, *split_list(chosen)] if chosen else [*PEERS, *frontends.names()]
    with single_threaded():
        seconds = warm_seconds(names, signals, rounds)
    duration = sum(map(len, signals)) / RATE
    header = ["front-end", "time / Fbank's", "x real time"]
    rows = [[n, f"{t / seconds[UNIT]:.2f}", f"{duration / t:.0f}"] for n, t in seconds.items()]
    if minutes:
        header += ["first call (s)", f"{minutes:g} min: x real time", "peak memory (MB)"]
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            rows = [[*row, *pool.apply(cold_and_long, (row[0], signals, minutes))] for row in rows]
        click.echo(f"import frontends adds {import_seconds():.2f} s to import lhotse.\n")
    click.echo(markdown_table(Table(header, rows)))


if __name__ == "__main__":
    run(benchmark)
